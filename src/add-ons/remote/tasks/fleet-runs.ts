import type { HistoryEntry } from '../../extras/history/entry.js';
import type { TaskDetails } from '../../fleet/tasks/listing.js';
import type { Outcome } from '../../fleet/tasks/record.js';
import { outcomeOf } from '../../shared/outcome.js';
import { RECENT_RUNS } from './health.js';

function entryOf(run: Outcome): HistoryEntry {
  const { scheduledAt, startedAt, duration, error } = run;
  const entry: HistoryEntry = { outcome: outcomeOf(run), scheduledAt, startedAt, duration, attempt: 0 };
  if (error !== undefined) entry.error = { name: 'Error', message: error };
  return entry;
}

/** The fleet and a history round a run's start in their own ways. */
const isSameRun = (a: HistoryEntry, b: Outcome): boolean =>
  Math.abs(a.startedAt - b.startedAt) <= 1 && Math.abs(a.scheduledAt - b.scheduledAt) <= 1;

const endOf = ({ startedAt, duration }: HistoryEntry): number => startedAt + duration;

/** The runs of one of a fleet's tasks. Redis holds only the last outcome, and no start, so they are noted as they pass. */
export class FleetRuns {
  /** Newest first. */
  readonly #outcomes: Outcome[] = [];
  #oldest: { dueAt: number; startedAt: number } | undefined;

  /** When the oldest run in flight started, as far as that is known, and else when it was due. */
  get startOfOldest(): number | undefined {
    return this.#oldest?.startedAt;
  }

  /** Notes where the task stands. `changedAt` is given if it has only just come to that. */
  note({ lastRun, runningSince: dueAt, definition }: TaskDetails, changedAt?: number): void {
    if (dueAt !== this.#oldest?.dueAt) {
      // With more lanes than one, a run may have become the oldest long after its start.
      const startedAt = (definition.concurrency ?? 1) === 1 ? changedAt : undefined;
      this.#oldest = dueAt === undefined ? undefined : { dueAt, startedAt: startedAt ?? dueAt };
    }
    if (!lastRun || JSON.stringify(lastRun) === JSON.stringify(this.#outcomes[0])) return;
    if (this.#outcomes.unshift(lastRun) > RECENT_RUNS) this.#outcomes.pop();
  }

  /** Newest first, together with this replica's own history, which says more of the runs that it has. */
  mergedWith(own: HistoryEntry[]): HistoryEntry[] {
    const others = this.#outcomes.filter((run) => !own.some((entry) => entry.attempt > 0 && isSameRun(entry, run)));
    const entries = others.map(entryOf);
    return own.length ? [...own, ...entries].sort((a, b) => endOf(b) - endOf(a)) : entries;
  }
}
