export { background } from './background.js';
export { command } from './command.js';
export { fileStorage } from './file-storage.js';
export { loadTasks } from './load-tasks.js';
export { shutdownOnSignal } from './shutdown-on-signal.js';
