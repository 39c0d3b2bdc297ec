export type { TaskState } from './task-state.js';
export { useLive } from './use-live.js';
export { type UseTaskOptions, useTask } from './use-task.js';
export { useTick } from './use-tick.js';
