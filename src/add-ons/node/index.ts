export { type BackgroundJob, background } from './background.js';
export type { Closable } from './close-list.js';
export { type CommandError, type CommandOptions, type CommandResult, command } from './command.js';
export { type FileStorage, fileStorage } from './file-storage.js';
export { loadTasks } from './load-tasks.js';
export { type ShutdownOnSignalOptions, shutdownOnSignal } from './shutdown-on-signal.js';
