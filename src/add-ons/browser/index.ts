export { leaderTab } from './leader-tab.js';
export { pauseWhenAway } from './pause-when-away.js';
export { workerClock } from './worker-clock.js';
