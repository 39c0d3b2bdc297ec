export { type Exposure, expose } from './server/expose.js';
export type { ExposeOptions } from './server/options.js';
