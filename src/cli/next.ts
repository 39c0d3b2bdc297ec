import { cron } from '../add-ons/cron/index.js';
import { readTimezone } from '../add-ons/cron/read-zone.js';
import { messageOf } from '../add-ons/shared/errors.js';
import { sourceOf } from '../add-ons/shared/schedule-source.js';
import { type Call, WrongCall } from './call.js';
import type { Output } from './output.js';
import { formatDate } from './times.js';

const MAX_COUNT = 1000;

function readCount(text: string): number {
  const count = Number(text);
  if (Number.isInteger(count) && count >= 1 && count <= MAX_COUNT) return count;
  throw new WrongCall(`--count is "${text}", but must be a whole number from 1 to ${MAX_COUNT}.`);
}

function readSchedule(pattern: string, timezone: string | undefined): ReturnType<typeof cron> {
  try {
    return cron(pattern, { timezone });
  } catch (error) {
    throw new WrongCall(messageOf(error));
  }
}

/** `tickwell next`. */
export function next({ operands: [pattern = ''], timezone, count = '5' }: Call, output: Output): void {
  const most = readCount(count);
  const schedule = readSchedule(pattern, timezone);
  const times: number[] = [];
  for (let time = schedule.next(Date.now()); time !== null && times.length < most; time = schedule.next(time)) {
    times.push(time);
  }
  // The pattern itself may name the zone.
  const zoneName = sourceOf(schedule)?.timezone;
  const zone = zoneName ? readTimezone(zoneName, 'timezone').zone : undefined;
  const lines = times.length ? times.map((time) => formatDate(time, zone)) : ['It has no more times.'];
  const { description } = schedule;
  output.print({ description, times: times.map((time) => new Date(time)) }, [description, ...lines].join('\n'));
}
