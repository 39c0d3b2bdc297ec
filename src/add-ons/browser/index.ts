export { leaderTab } from './leader-tab.js';
export { workerClock } from './worker-clock.js';
