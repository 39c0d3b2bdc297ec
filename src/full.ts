// The entry of dist/tickwell.full.min.js: all that is of use in a page.
export * from './add-ons/browser/index.js';
export * from './add-ons/cron/index.js';
export * from './add-ons/extras/index.js';
export * from './add-ons/lite/index.js';
export * from './add-ons/remote/client.js';
export * from './index.js';
