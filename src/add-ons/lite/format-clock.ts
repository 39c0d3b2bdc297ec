import { type Duration, parseDuration } from '../../core/input/duration.js';

const DAY = 86_400_000;
const HOUR = 3_600_000;

/** A duration as a clock shows it: `'04:59'`, `'01:04:59'` or `'3d 01:04:59'`. It drops parts of a second. */
export function formatClock(duration: Duration): string {
  const ms = parseDuration(duration);
  const time = new Date(ms % DAY).toJSON().slice(11, 19);
  return ms >= DAY ? `${Math.floor(ms / DAY)}d ${time}` : ms >= HOUR ? time : time.slice(3);
}
