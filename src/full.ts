// The entry of dist/tickwell.full.min.js: all that is of use in a page.
export * from './browser/index.js';
export * from './cron/index.js';
export * from './extras/index.js';
export * from './index.js';
export * from './remote/client.js';
