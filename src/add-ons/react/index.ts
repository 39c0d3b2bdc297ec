export { useTask } from './use-task.js';
export { useTick } from './use-tick.js';
