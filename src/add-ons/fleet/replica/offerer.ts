import { TaskTimerError } from '../../../index.js';
import type { Change } from '../redis/store.js';
import { label } from '../tasks/core-options.js';
import { isFarAhead, needsOffer, offer } from '../tasks/offering.js';
import { type TaskRecord, withState } from '../tasks/record.js';
import type { Timetable } from '../tasks/timetable.js';
import type { Turns } from './turns.js';

interface Parts {
  id: string;
  turns: Turns;
  maxCatchUp: number;
  now(): number;
  record(): TaskRecord;
  /** The timetable for that record, if this replica may offer its times now. */
  timetableFor(record: TaskRecord): Timetable | undefined;
  /** Changes the task's record, without asking Redis if there is nothing to change. */
  change(change: Change): Promise<TaskRecord>;
  /** This replica has changed the record to this one. */
  onOffered(record: TaskRecord): void;
  reportError(error: Error): void;
}

/** Offers the times of one task as they come due, with one attempt in flight at most. */
export class Offerer {
  readonly #parts: Parts;
  #isOffering = false;
  #wasAskedAgain = false;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  async offerIfNeeded(): Promise<void> {
    this.#wasAskedAgain = true;
    if (this.#isOffering) return;
    this.#isOffering = true;
    try {
      while (this.#wasAskedAgain && this.#isNeeded) {
        this.#wasAskedAgain = false;
        await this.#offer();
      }
    } finally {
      this.#isOffering = false;
    }
  }

  get #isNeeded(): boolean {
    const record = this.#parts.record();
    const timetable = this.#parts.timetableFor(record);
    return !!timetable && needsOffer(record, timetable, this.#parts.now());
  }

  async #offer(): Promise<void> {
    const { turns, change, now, timetableFor, maxCatchUp, onOffered } = this.#parts;
    let base: TaskRecord | undefined;
    let wrongMark: number | undefined;
    const offerDue: Change = (record) => {
      const timetable = timetableFor(record);
      base = record;
      wrongMark = timetable && isFarAhead(record, now()) ? record.state.offered : undefined;
      if (wrongMark !== undefined) return withState(record, { offered: now(), busy: undefined });
      return timetable ? offer(record, timetable, now(), maxCatchUp) : record;
    };
    const record = await turns.take(() => change(offerDue));
    if (wrongMark !== undefined) this.#reportWrongClock(wrongMark);
    if (record !== base) onOffered(record);
  }

  #reportWrongClock(mark: number): void {
    const { id, reportError } = this.#parts;
    const problem = `the fleet has been at ${new Date(mark).toJSON()}, so a replica's clock is or was wrong`;
    reportError(new TaskTimerError('INVALID_DATE_RANGE', `${label(id)}: ${problem}. It starts over from now.`));
  }
}
