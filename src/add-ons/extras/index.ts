export { Cooldown, type CooldownOptions } from './cooldown.js';
export type { HistoryEntry, HistoryError } from './history/entry.js';
export { type History, type HistoryOptions, history } from './history/history.js';
export { type Persistence, type PersistOptions, persist } from './persist/persist.js';
export type { TextStorage } from './storage/store.js';
export { trace } from './trace.js';
