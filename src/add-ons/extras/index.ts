export { Cooldown } from './cooldown.js';
export { persist } from './persist/persist.js';
export { trace } from './trace.js';
