import type { Clock } from '../../core/ticking/clock.js';
import type { SkipReason } from '../timer/events/payloads.js';
import { lanesOf, type Ticket } from './lanes.js';

/** So many runs of one task may wait for the timer's limit, even if its lanes are unlimited. */
const MAX_HELD = 1000;

/**
 * `lane` and `slot`: wait for one. `ask`: put it to `until` and `when`, then decide again.
 * `replace`: give up the oldest run, then decide again. A skip reason: skip.
 */
export type Verdict = 'start' | 'lane' | 'slot' | 'ask' | 'replace' | SkipReason;

/** Whether a ticket belongs to a catch-up in which every run happens. */
export function isCatchingUp({ job, occurrence }: Ticket): boolean {
  return occurrence.overdue && job.catchUp === 'all';
}

/** Whether a ticket is one tick's share of a `rate`. */
export function isShare({ job, occurrence }: Ticket): boolean {
  return job.cadence === 'rate' && occurrence.reason === 'scheduled';
}

/**
 * Decides whether a due run may start now. It is asked again after every wait, and changes nothing.
 * `hasSlot`: the timer's limit has room, and nobody has waited longer for it.
 */
export function decide(ticket: Ticket, clock: Clock, hasSlot: boolean): Verdict {
  const { job, occurrence } = ticket;
  const { startDate, stopDate, maxLateness, concurrency = 1, overlap, when, until } = job.options;
  const isRequested = !!ticket.onEnd;
  if (ticket.force) return 'start';

  if (!isRequested) {
    if (job.runsLeft <= 0) return 'cancelled';
    if (startDate !== undefined && clock.wallTime() < startDate) return 'cancelled';
    if (stopDate !== undefined && clock.wallTime() >= stopDate) return 'cancelled';
    if (maxLateness !== undefined) {
      const lateness = clock.now() - occurrence.dueAt - (ticket.jitter ?? 0);
      if (lateness > 0 && lateness >= maxLateness) return 'late';
    }
    const { backoffUntil } = job.more;
    if (backoffUntil !== undefined && clock.now() < backoffUntil) return 'backoff';
  }

  const lanes = lanesOf(job);
  const heldByOthers = lanes.held - (ticket.waitsFor === 'slot' ? 1 : 0);
  const isBehindOthers = !ticket.waitsFor && lanes.backlog.length > 0;
  const hasLane = lanes.running + heldByOthers < concurrency && heldByOthers < MAX_HELD && !isBehindOthers;
  if (hasLane) {
    if (!hasSlot) return 'slot';
  } else {
    if (isRequested) return 'overlap';
    if (overlap === 'queue' || isCatchingUp(ticket) || isShare(ticket)) return 'lane';
    if (overlap !== 'replace' || !lanes.running) return 'overlap';
  }

  if ((when || until) && !isRequested && !ticket.approved) return 'ask';
  return hasLane ? 'start' : 'replace';
}
