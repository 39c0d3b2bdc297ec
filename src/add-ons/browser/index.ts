export { type LeaderTab, leaderTab } from './leader-tab.js';
export { type AwayOptions, pauseWhenAway } from './pause-when-away.js';
export { workerClock } from './worker-clock.js';
