export { Cooldown } from './cooldown.js';
export { trace } from './trace.js';
