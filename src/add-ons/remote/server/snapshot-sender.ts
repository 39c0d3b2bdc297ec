import { extensionOf } from '../../shared/timer.js';
import { Budget } from './budget.js';
import type { Exposed } from './exposed.js';
import { SnapshotDraft } from './snapshot-draft.js';
import type { Subscriber } from './subscriber.js';

/** What snapshots may take of the thread, and what they may take while a client awaits one. */
const ROUTINE_ALLOWANCE = { share: 0.05, burst: 50 };
const AWAITED_ALLOWANCE = { share: 0.5, burst: 50 };
/** The ms from a client's falling out of date to its snapshot, and between two checks on a client that is behind. */
const DELAY = 100;
/** About how many bytes the thread hands to the network in a ms. It does much of that later, where we cannot time it. */
const BYTES_PER_MS = 1_000_000;

/** Brings clients that are out of date up to date. One snapshot serves all who need it. */
export class SnapshotSender {
  readonly #exposed: Exposed;
  readonly #subscribers: ReadonlySet<Subscriber>;
  readonly #routineBudget = new Budget(ROUTINE_ALLOWANCE);
  readonly #awaitedBudget = new Budget(AWAITED_ALLOWANCE);
  #draft: SnapshotDraft | undefined;
  #nextStep: NodeJS.Timeout | undefined;

  constructor(exposed: Exposed, subscribers: ReadonlySet<Subscriber>) {
    this.#exposed = exposed;
    this.#subscribers = subscribers;
  }

  /** Begins at once if the budget allows it. A small timer's snapshot is then sent before this returns. */
  sendNow(): void {
    this.#step();
  }

  sendSoon(): void {
    this.#nextStep ??= setTimeout(() => this.#step(), DELAY);
  }

  /** Keeps the snapshot that is being made in step with an event about a task. */
  refresh(id: string): void {
    this.#draft?.read(id);
  }

  /** Gives up the work in hand, for when the last client has gone. */
  cancel(): void {
    clearTimeout(this.#nextStep);
    this.#nextStep = undefined;
    this.#draft = undefined;
  }

  #step(): void {
    const subscribers = [...this.#subscribers];
    const isAwaited = subscribers.some(({ awaitsSnapshot }) => awaitsSnapshot);
    const budget = isAwaited ? this.#awaitedBudget : this.#routineBudget;
    try {
      if (budget.wait === 0) budget.spend(() => this.#work(subscribers, budget));
    } catch (error) {
      // Reading a task calls the app's code, such as a schedule's getter. The draft goes on without that task.
      extensionOf(this.#exposed.timer).reportError(error);
    }
    clearTimeout(this.#nextStep);
    this.#nextStep = undefined;
    if (!this.#draft && !subscribers.some(({ isOutOfDate }) => isOutOfDate)) return;
    const canGoOn = this.#draft || subscribers.some(({ awaitsSnapshot }) => awaitsSnapshot);
    this.#nextStep = setTimeout(() => this.#step(), Math.max(budget.wait, canGoOn ? 0 : DELAY));
  }

  #work(subscribers: Subscriber[], budget: Budget): void {
    this.#draft ??= this.#begin(subscribers.filter(({ wantsSnapshot }) => wantsSnapshot));
    if (!this.#draft?.addSlice()) return;
    const messageFor = this.#draft.finish();
    this.#draft = undefined;
    // Clients get it one after another, since writing megabytes to all at once would hold the thread.
    let sendingTime = 0;
    for (const subscriber of subscribers.filter(({ takesSnapshot }) => takesSnapshot)) {
      const message = messageFor(subscriber.dropped);
      subscriber.sendSnapshot(message, { delay: sendingTime });
      sendingTime += message.length / BYTES_PER_MS;
    }
    budget.charge(sendingTime);
  }

  #begin(recipients: Subscriber[]): SnapshotDraft | undefined {
    for (const recipient of recipients) recipient.expectSnapshot();
    return recipients.length ? new SnapshotDraft(this.#exposed) : undefined;
  }
}
