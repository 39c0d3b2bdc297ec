import type { RemoteEvent, RemoteRun } from '../protocol.js';

/** The ms that a timeline shows. */
export const TIMELINE_LENGTH = 12_000;
const MAX_MARKS = 300;

export type MarkKind = 'run' | 'replay' | 'skip' | 'retry' | 'failure';

/** One thing on a timeline. `at` is by `performance.now()`. A run has no `duration` until it has ended. */
export interface Mark {
  kind: MarkKind;
  at: number;
  duration?: number;
  runNumber?: number;
}

/** A run in progress of which an attempt has failed. */
interface Retry {
  runNumber: number;
  failedAttempt: number;
  /** In epoch ms, by the page's clock. */
  nextAttemptAt: number;
}

/** What the page has heard about one task: its recent runs, its last error, and a run that is being retried. */
export class TaskHistory {
  lastError: string | undefined;
  retry: Retry | undefined;
  #marks: Mark[] = [];

  /** The marks that a timeline shows now. */
  get marks(): readonly Mark[] {
    return this.#marks.filter(isRecent);
  }

  /** `isCatchingUp` says that the timer is replaying the ticks that a stall has held up. */
  hear({ name, task, run, error, delay = 0 }: RemoteEvent, { isCatchingUp }: { isCatchingUp: boolean }): void {
    if (name === 'taskSkipped') this.#addMoment('skip');
    if (!run) return;
    if (name === 'task') {
      const isReplay = run.reason === 'scheduled' && (run.missed > 0 || (isCatchingUp && !task?.schedule));
      this.#begin(run, isReplay ? 'replay' : 'run');
    } else if (name === 'taskRetry') {
      this.lastError = error?.message;
      this.retry = { runNumber: run.number, failedAttempt: run.attempt, nextAttemptAt: Date.now() + delay };
      this.#addMoment('retry');
    } else if (name === 'taskError') {
      this.lastError = error?.message;
      this.#addMoment('failure');
    } else if (name === 'taskEnd') {
      if (this.retry?.runNumber === run.number) this.retry = undefined;
      this.#markOf(run).duration = run.duration ?? 0;
    }
  }

  /** Ends the runs whose end the page was not told of. Their bars would otherwise grow for ever. */
  endOpenRuns(): void {
    this.retry = undefined;
    for (const mark of this.#marks) mark.duration ??= 0;
  }

  /** A replay is put where it was due, so that a catch-up fills the gap that the stall left. */
  #begin(run: RemoteRun, kind: 'run' | 'replay'): void {
    const late = kind === 'replay' ? run.startedAt - run.scheduledAt : 0;
    this.#add({ kind, runNumber: run.number, at: performance.now() - late });
  }

  /** A run that began before the page connected, or whose start was not reported, gets its mark now. */
  #markOf({ number, duration }: RemoteRun): Mark {
    const known = this.#marks.findLast(({ runNumber }) => runNumber === number);
    return known ?? this.#add({ kind: 'run', runNumber: number, at: performance.now() - (duration ?? 0) });
  }

  #addMoment(kind: MarkKind): void {
    this.#add({ kind, at: performance.now(), duration: 0 });
  }

  #add(mark: Mark): Mark {
    this.#marks.push(mark);
    if (this.#marks.length > MAX_MARKS || !isRecent(this.#marks[0] as Mark)) this.#marks.shift();
    return mark;
  }
}

function isRecent({ at, duration = Infinity }: Mark): boolean {
  return at + duration >= performance.now() - TIMELINE_LENGTH;
}
