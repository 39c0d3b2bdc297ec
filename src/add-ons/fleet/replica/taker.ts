import { setTimeout as sleep } from 'node:timers/promises';
import { label } from '../../../core/input/task-id.js';
import { type Run, TaskTimerError } from '../../../index.js';
import { messageWithCauses } from '../../shared/errors.js';
import type { Change } from '../redis/draft.js';
import type { Occurrence, OccurrenceKey, Outcome, TaskRecord } from '../tasks/record.js';
import { answerChallenge, findOpen, reasonToSkip, release, settle, take, takeOver } from '../tasks/taking.js';
import type { LocalTask } from './local-task.js';

/** The ms that a runner has to answer a challenge. A lock can be lost by a replica that is alive, in a failover. */
const ANSWER_TIME = 2000;
/** A run that has been left by so many replicas is given up, lest it bring down all the others. */
const MAX_TAKEOVERS = 5;
/** So many ended occurrences are remembered, in case Redis forgets that they have ended. */
const ENDED_KEPT = 8;
const MAX_ERROR_LENGTH = 200;

interface Parts {
  /** Changes the task's record. */
  change(change: Change): Promise<TaskRecord>;
  /** The task in the timer, if this replica may start a run of it now. */
  readyTask(): LocalTask | undefined;
  /** The record with that occurrence moved to the latest time that it can stand for, if this replica may run it now. */
  latest(record: TaskRecord, key: OccurrenceKey): TaskRecord | undefined;
  giveUpRuns(): void;
  /** How often Redis has failed so far. */
  failures(): number;
  reportError(error: Error): void;
}

/** Runs, or skips and reports, the occurrences of one task that BullMQ hands to this replica. */
export class Taker {
  readonly #parts: Parts;
  readonly #running = new Set<{ key: OccurrenceKey; token: string; abort: AbortController; run: Promise<unknown> }>();
  #ended: { key: OccurrenceKey; outcome?: Outcome }[] = [];

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  get hasRuns(): boolean {
    return this.#running.size > 0;
  }

  /** Resolves when the runs that have started, or wait for the timer's limit, have ended. It needs no Redis. */
  async whenRunsEnd(): Promise<void> {
    await Promise.all([...this.#running].map(({ run }) => run));
  }

  /** Resolves with whether the job is done with. If not, this replica cannot run it now. */
  async take(key: OccurrenceKey, token: string): Promise<boolean> {
    const record = await this.#becomeRunner(key, token);
    const occurrence = findOpen(record, key);
    const local = this.#parts.readyTask();
    if (!occurrence) return true;
    // A job that has come out of order is dropped. The next check adds it again, in its place.
    if (occurrence.runner !== token) return local !== undefined;

    const result = local && (await this.#runOrSkip(local, record, occurrence));
    if (!result) {
      await this.#parts.change((current) => release(current, key, token));
      return false;
    }
    const outcome = result === 'skipped' ? undefined : outcomeOf(result);
    // After a takeover, the occurrence is the other replica's to close.
    const isOurs = (current: TaskRecord) => (findOpen(current, key)?.runner ?? token) === token;
    const settled = await this.#parts.change((current) => (isOurs(current) ? settle(current, key, outcome) : current));
    if (isOurs(settled)) this.#ended = [...this.#ended.slice(1 - ENDED_KEPT), { key, outcome }];
    return true;
  }

  /** Sets what the record says against what this replica knows of its own runs. */
  follow(record: TaskRecord): void {
    for (const { key, token, abort } of this.#running) {
      const occurrence = findOpen(record, key);
      if (!occurrence || (occurrence.runner ?? token) !== token) abort.abort();
      else if (occurrence.isAborted) this.#parts.giveUpRuns();
      else if (!occurrence.runner) this.#parts.change((current) => take(current, key, token));
      else if (occurrence.challenger) this.#parts.change((current) => answerChallenge(current, key, token));
    }
    const oldest = record.state.open[0]?.number ?? Infinity;
    for (const { key, outcome } of this.#ended) {
      const isOpenAgain = key.number >= oldest && findOpen(record, key);
      if (isOpenAgain) this.#parts.change((current) => settle(current, key, outcome));
    }
  }

  /** While another replica runs the occurrence and answers, this one keeps the job, and with it the lane. */
  async #becomeRunner(key: OccurrenceKey, token: string): Promise<TaskRecord> {
    const { change, readyTask, latest, failures } = this.#parts;
    let failuresAtChallenge: number | undefined;
    for (;;) {
      const record = await change((current) => {
        // A runner that was cut off from Redis as we were has had no chance to answer.
        const step = failuresAtChallenge === failures() ? takeOver : take;
        const moved = latest(current, key);
        return moved ? step(moved, key, token) : current;
      });
      if ((findOpen(record, key)?.runner ?? token) === token || !readyTask()) return record;
      failuresAtChallenge = failures();
      await sleep(ANSWER_TIME, undefined, { ref: false });
    }
  }

  /** Resolves with `null` if the timer cannot run it. */
  async #runOrSkip(local: LocalTask, record: TaskRecord, occurrence: Occurrence): Promise<Run | 'skipped' | null> {
    const { task, controlled } = local;
    const time = occurrence.movedTo ?? occurrence.time;
    const { missed = 0, takes, takeovers = 0, isManual, runner = '' } = occurrence;
    if (takes === 1) controlled.skip('late', missed);
    if (takeovers > MAX_TAKEOVERS) {
      const problem = `the run for ${new Date(time).toJSON()} is given up, since ${takeovers} replicas have died during it`;
      this.#parts.reportError(new TaskTimerError('PROCESS_FAILED', `${label(task.id)}: ${problem}.`));
      return 'skipped';
    }
    const reason = reasonToSkip(record, occurrence);
    if (reason) {
      controlled.skip(reason, 1);
      return 'skipped';
    }
    const abort = new AbortController();
    const run = controlled.run({
      scheduledAt: time,
      missed,
      reason: isManual ? 'manual' : 'scheduled',
      isTakeover: takeovers > 0,
      signal: abort.signal,
    });
    const running = { key: occurrence, token: runner, abort, run };
    this.#running.add(running);
    const result = await run;
    this.#running.delete(running);
    return typeof result === 'string' ? 'skipped' : result;
  }
}

function outcomeOf({ scheduledAt, startedAt, duration = 0, error, aborted }: Run): Outcome {
  const outcome: Outcome = { scheduledAt, startedAt: Math.round(startedAt), duration: Math.round(duration) };
  if (error !== undefined) outcome.error = messageWithCauses(error).slice(0, MAX_ERROR_LENGTH);
  else if (aborted) outcome.aborted = true;
  return outcome;
}
