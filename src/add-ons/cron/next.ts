import { LAST_DATE } from '../../core/input/date.js';
import { changeNear, DAY, type Zone } from './zone.js';

/** Times as a clock on a wall shows them, which knows no zone. */
export interface LocalTimes {
  /** The first of them after `local`, both written as epoch ms, or Infinity. */
  match(local: number): number;
  /** They keep their pace through a clock change, as a pattern does whose minute or hour starts with `*`. */
  followsRealTime: boolean;
}

/** A pattern that clock changes skip so often in a row never occurs. */
const MAX_GAPS = 50;
const LAST_LOCAL_TIME = LAST_DATE - DAY;

/**
 * The first instant after `instant` at which one of the local times occurs in a zone.
 * Those that follow real time occur whenever the local clock shows them: twice in a repeated
 * hour, never in a skipped one. Any others occur the first time, and at the end of a gap.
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
