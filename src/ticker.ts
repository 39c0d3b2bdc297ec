// The entry of dist/tickwell.ticker.min.js.
export { Ticker } from './core/ticking/ticker.js';
