export { type CronOptions, cron } from './cron.js';
export { isCron } from './pattern.js';
export { type RepeatOptions, repeat } from './repeat.js';
