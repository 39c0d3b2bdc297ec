import { LAST_DATE } from '../../core/input/date.js';
import { changeNear, DAY, type Zone } from './zone.js';

/** A series of local times, such as 09:00 each day. A local time is written as the epoch ms that it would be in UTC. */
export interface LocalTimes {
  /** The first of the times that is later than `local`, or Infinity if there is none. */
  match(local: number): number;
  /** The times keep their pace through a clock change. That holds for a pattern whose minute or hour starts with `*`. */
  followsRealTime: boolean;
}

/** If clock changes skip a pattern this many times in a row, it is taken never to occur. */
const MAX_GAPS = 50;
const LAST_LOCAL_TIME = LAST_DATE - DAY;

/**
 * The first instant after `instant` at which one of the local times occurs in a zone.
 * Times that follow real time occur whenever the local clock shows them: twice in a repeated hour, and never in a
 * skipped one. Other times occur once: in the first pass of a repeated hour, and at the end of a skipped one.
 */
export function nextInZone({ match, followsRealTime }: LocalTimes, zone: Zone, instant: number): number | null {
  const near = changeNear(zone, instant);
  const hasChanged = instant >= near.at;
  let from = instant + (hasChanged ? near.after : near.before);
  if (near.after < near.before) {
    const repeatStart = near.at + near.after;
    const repeatEnd = near.at + near.before;
    if (followsRealTime && !hasChanged && match(from) >= repeatEnd) from = repeatStart - 1;
    if (!followsRealTime && hasChanged) from = Math.max(from, repeatEnd - 1);
  }

  for (let gaps = 0; gaps < MAX_GAPS; gaps++) {
    const local = match(from);
    if (local > LAST_LOCAL_TIME) break;
    const { before, after, at } = changeNear(zone, local);
    if (local - before < at && local - before > instant) return local - before;
    if (local - after >= at) return local - after;
    if (!followsRealTime) return at;
    from = at + after - 1;
  }
  return null;
}
