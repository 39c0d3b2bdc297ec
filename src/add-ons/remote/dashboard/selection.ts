import { formatDescription } from './format.js';
import { type Group, needsAttention, type Report, STATE_NAMES, STATES } from './health.js';

/** The values of the page's `#filter`. */
export type Filter = Group | 'all' | 'disabled' | 'withFailures';

const URGENT_STATES = STATE_NAMES.filter((state) => needsAttention(STATES[state].group));

function passes({ task, state, recent }: Report, filter: Filter): boolean {
  if (filter === 'disabled') return task.enabled === false;
  if (filter === 'withFailures') return task.stats.failures > 0 || !!recent?.includes('f');
  return filter === 'all' || STATES[state].group === filter;
}

function mentions({ task: { id, description } }: Report, words: string): boolean {
  return `${id}\n${formatDescription(description)}`.toLowerCase().includes(words);
}

/**
 * The tasks that match, with those that need attention first. The others keep the timer's order whether they run or
 * not, so that their rows stay in place.
 */
export function select(reports: Report[], filter: Filter, search: string): Report[] {
  const words = search.trim().toLowerCase();
  const matches = reports.filter((report) => passes(report, filter) && (!words || mentions(report, words)));
  const urgent = URGENT_STATES.flatMap((urgentState) => matches.filter(({ state }) => state === urgentState));
  return urgent.concat(matches.filter(({ state }) => !needsAttention(STATES[state].group)));
}
