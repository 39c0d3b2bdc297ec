const SECOND = 1000;
const DAY = 86_400 * SECOND;
/** Up to this many ms ahead, a time is shown as a countdown. */
const COUNTDOWN = 100 * SECOND;

export const formatCount = (count: number): string => count.toLocaleString('en');

export function formatLateness(ms: number | undefined): string {
  return ms === undefined ? '–' : `${ms.toFixed(ms < 100 ? 1 : 0)} ms`;
}

/** A task's description, with "1 second 200 ms" as "1.2 seconds". The style sheet gives it a capital. */
export function formatDescription(description: string): string {
  const inSeconds = (_: string, seconds: string, ms: string) => `${(+seconds * SECOND + +ms) / SECOND} seconds`;
  return description.replace(/\b(\d+) seconds? (\d+) ms\b/g, inSeconds);
}

/** A time to come: "in 2.5 s" if it is near, else the time of day, with the date if that is needed. */
export function formatFutureTime(time: string | number | null | undefined): string {
  if (!time) return '–';
  const date = new Date(time);
  const wait = Math.max(0, date.getTime() - Date.now());
  if (wait < COUNTDOWN) return `in ${(wait / SECOND).toFixed(1)} s`;
  return date.toLocaleString([], { timeStyle: 'short', dateStyle: wait > DAY ? 'short' : undefined });
}

export function formatNextAttempt(time: number): string {
  return time > Date.now() ? `retry ${formatFutureTime(time)}` : 'retrying';
}
