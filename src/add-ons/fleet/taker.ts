import { setTimeout as sleep } from 'node:timers/promises';
import type { Job } from 'bullmq';
import { MAX_COUNTED, timesThrough } from '../../core/scheduling/cadence.js';
import type { SkipReason } from '../../core/timer/events/payloads.js';
import type { ControlledTask } from '../../core/timer/extension.js';
import { RECONNECT_DELAY } from './connection.js';
import type { Mark, Offer } from './ledger.js';
import type { Parts } from './member.js';

/** The ms to wait before taking a run over. After an outage, the replica that had it needs them to say that it has ended. */
const TAKEOVER_DELAY = 4 * RECONNECT_DELAY;

/** Runs, or skips and reports, the occurrences that BullMQ hands to this replica. */
export class Taker {
  /** The runs that have been started or wait for the timer's limit. */
  readonly runs = new Set<Promise<unknown>>();
  readonly #parts: Parts;
  readonly #controlled: ControlledTask;
  readonly #isWilling: () => boolean;

  constructor(parts: Parts, controlled: ControlledTask, isWilling: () => boolean) {
    this.#parts = parts;
    this.#controlled = controlled;
    this.#isWilling = isWilling;
  }

  /** Returns `false` if the occurrence must go back for another replica. */
  async take({ data: { time, after }, stalledCounter }: Job<Offer>): Promise<boolean> {
    const { ledger, plan } = this.#parts;
    const { task } = plan;
    const isTakeover = stalledCounter > 0;
    if (isTakeover) await sleep(TAKEOVER_DELAY);
    if (!this.#isWilling()) return false;
    const marks = await ledger.take(time);
    if (marks.isSettled || (marks.isForgotten && !isTakeover)) return true;

    const missed = this.#countBetween(Math.max(after, marks.taken), time);
    this.#controlled.skip('late', missed);
    const reason = this.#reasonToSkip(time, marks, isTakeover);
    if (reason) {
      this.#controlled.skip(reason, 1);
      await ledger.settle(time);
      return true;
    }

    if (!this.#isWilling() || task.status === 'removed') return false;
    const running = this.#controlled.run({ scheduledAt: time, missed });
    this.runs.add(running);
    const run = await running;
    this.runs.delete(running);
    if (!run) return false;
    if (typeof run === 'string') {
      await ledger.settle(time);
      return true;
    }
    // Whatever Redis says now, the occurrence has run and must not go back.
    await this.#settleRun(time, run.duration ?? 0).catch(this.#parts.connection.report);
    return true;
  }

  async #settleRun(time: number, duration: number): Promise<void> {
    const { extension, ledger, plan } = this.#parts;
    const endedAt = Math.max(extension.clock.wallTime(), time + duration);
    const offered = await ledger.settle(time);
    if (offered > time && plan.task.catchUp === 'latest' && (await ledger.count('active')) >= plan.lanes) {
      await ledger.markBusy(Math.min(offered, endedAt));
    }
  }

  #reasonToSkip(time: number, { offered, busy }: Record<Mark, number>, isTakeover: boolean): SkipReason | undefined {
    const { catchUp, overlap } = this.#parts.plan.task;
    if (isTakeover || catchUp === 'all') return undefined;
    if (time <= busy && (overlap === 'skip' || time < offered)) return 'overlap';
    return time < offered ? 'late' : undefined;
  }

  #countBetween(after: number, time: number): number {
    const { next, period } = this.#parts.plan;
    const first = next(after);
    if (first === null || first >= time) return 0;
    return period ? Math.ceil((time - first) / period) : timesThrough(next, first, time - 1, MAX_COUNTED).length;
  }
}
