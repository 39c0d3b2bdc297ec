export { useLive } from './use-live.js';
export { useTask } from './use-task.js';
export { useTick } from './use-tick.js';
