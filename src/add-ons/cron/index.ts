export { cron, isCron } from './cron.js';
