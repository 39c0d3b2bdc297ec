// Dates and durations, as the command shows them.
import { hostZone, type Zone } from '../add-ons/cron/zone.js';
import { formatDuration } from '../index.js';

/** Such as `2027-03-01 03:00:00 +01:00`. */
export function formatDate(instant: number, zone: Zone = hostZone): string {
  const offset = zone(instant);
  const local = new Date(instant + offset).toJSON().slice(0, -5).replace('T', ' ');
  return `${local} ${offset < 0 ? '-' : '+'}${new Date(Math.abs(offset)).toJSON().slice(11, 16)}`;
}

/** Such as `12 ms`, `1.5 s` or `2 minutes 5 seconds`. */
export function formatLength(ms: number): string {
  if (ms < 1000) return `${Math.round(ms)} ms`;
  return ms < 60_000 ? `${Number((ms / 1000).toFixed(1))} s` : formatDuration(Math.round(ms / 1000) * 1000);
}
