export { cron, isCron } from './cron.js';
export { repeat } from './repeat.js';
