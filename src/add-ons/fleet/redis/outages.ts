import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../shared/errors.js';
import { RETRY_DELAY } from './address.js';
import type { Connection } from './connection.js';
import { explain, isOutage } from './server-checks.js';

/** An outage is reported after this many ms. By then a reconnect has either mended it or shown its cause. */
const REPORT_DELAY = 2 * RETRY_DELAY;
/** The ms that other replicas get, once Redis is back, to write back what it has lost. No run starts meanwhile. */
export const GRACE = 3 * RETRY_DELAY;
/** A failure within so many ms of an outage is taken for a part of it, unless it lasts as long. */
const AFTERMATH = 5000;
/** The ms for which any other error is not reported again. */
const QUIET = 30_000;

interface Parts {
  connection: Connection;
  reportError(error: unknown): void;
  /** Makes a write and catches up with Redis. It is tried until it succeeds. */
  recover(): Promise<void>;
  /** Runs may start again. */
  onOver(): void;
}

/** Sees the replica through an outage of Redis: one report, one loop that tries again, and a pause at the end. */
export class Outages {
  /** Counts the failures, so that a caller can tell whether there was one while it waited. */
  failures = 0;
  readonly #parts: Parts;
  #phase: 'up' | 'down' | 'grace' = 'up';
  /** When the last outage that was reported ended. */
  #endedAt = -Infinity;
  #lastReport = { message: '', at: -Infinity };

  constructor(parts: Parts) {
    this.#parts = parts;
    parts.connection.onLost = (problem) => this.#goDown(new Error(problem));
  }

  /** Whether runs may start. */
  get isUp(): boolean {
    return this.#phase === 'up' && !this.#parts.connection.isClosed;
  }

  /** Whether Redis is known not to answer. */
  get isDown(): boolean {
    return this.#phase === 'down' && !this.#parts.connection.isClosed;
  }

  /** Takes any error of the fleet's own work. It is reported unless it is part of an outage, or has just been. */
  readonly report = (error: unknown): void => {
    const message = messageOf(error);
    const at = performance.now();
    if (isOutage(error)) {
      this.#goDown(error);
    } else if (this.isUp && (message !== this.#lastReport.message || at - this.#lastReport.at > QUIET)) {
      this.#lastReport = { message, at };
      this.#parts.reportError(error);
    }
  };

  #goDown(cause: unknown): void {
    const isNew = this.isUp;
    this.failures++;
    this.#phase = 'down';
    if (isNew) this.#recover(cause);
  }

  async #recover(firstCause: unknown): Promise<void> {
    const { connection, reportError, recover, onOver } = this.#parts;
    const startedAt = performance.now();
    const quietUntil = startedAt - this.#endedAt < AFTERMATH ? startedAt + AFTERMATH : startedAt;
    let reported: string | undefined;
    let cause = firstCause;
    // It is reported once, and once more if it turns out to be one that waiting will not mend.
    const reporter = setInterval(() => {
      if (!this.isDown || performance.now() < quietUntil) return;
      cause = connection.lastError ?? cause;
      connection.lastError = undefined;
      const problem = explain(cause);
      if (reported && (problem === reported || !/password|ACL|memory|stored in format/.test(problem))) return;
      reported = problem;
      reportError(connection.failure(`${problem}. The fleet's tasks wait until that is mended`, cause));
    }, REPORT_DELAY).unref();

    while (this.isDown) {
      const { failures } = this;
      try {
        await recover();
        if (failures === this.failures) this.#phase = 'grace';
      } catch (error) {
        cause = error;
      }
      await sleep(this.isDown ? RETRY_DELAY : GRACE, undefined, { ref: false });
    }
    clearInterval(reporter);
    if (reported) this.#endedAt = performance.now();
    connection.lastError = undefined;
    this.#phase = 'up';
    onOver();
  }
}
