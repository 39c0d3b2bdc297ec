/**
 * Callbacks and listeners may call any method of the timer, in the middle of its work. Three rules make that safe.
 *
 * 1. Change first, emit last. A part's state is whole before it calls user code.
 * 2. What follows from a change, such as starting a waiting run or completing a task, is a follow-up. Follow-ups
 *    wait until the outermost change has ended. That keeps `taskEnd` ahead of `taskCompleted`, and the stack flat.
 * 3. `start()`, `stop()` and `reset()` interrupt. Steps that the timer had still to take before the call are dropped.
 */
export class Reentrancy<Task> {
  readonly #followUp: (task: Task) => void;
  readonly #onSettled: () => void;
  readonly #changed = new Set<Task>();
  #depth = 0;
  #interruptions = 0;

  /** `onSettled` is called after each round of follow-ups. */
  constructor(followUp: (task: Task) => void, onSettled: () => void) {
    this.#followUp = followUp;
    this.#onSettled = onSettled;
  }

  /** Does `action`, and has the task followed up. */
  change(task: Task, action?: () => void): void {
    this.enter();
    try {
      action?.();
      this.#changed.add(task);
    } finally {
      this.leave();
    }
  }

  /** With `leave`, this is `change` for code that runs so often that it cannot afford a closure. */
  enter(): void {
    this.#depth++;
  }

  /** Returns whether there were follow-ups. */
  leave(): boolean {
    const isFollowUpDue = this.#depth === 1 && this.#changed.size > 0;
    if (isFollowUpDue) this.#followUpAll();
    else this.#depth--;
    return isFollowUpDue;
  }

  interrupt(): void {
    this.#interruptions++;
  }

  /** Returns a function that says whether there has been no interruption since. */
  mark(): () => boolean {
    const interruptions = this.#interruptions;
    return () => interruptions === this.#interruptions;
  }

  /** Takes the steps in order, until one of them leads to an interruption. */
  untilInterrupted(steps: readonly (() => void)[]): void {
    const isCurrent = this.mark();
    for (const step of steps) if (isCurrent()) step();
  }

  #followUpAll(): void {
    try {
      // A set's iterator also visits what is added on the way.
      for (const task of this.#changed) {
        this.#changed.delete(task);
        this.#followUp(task);
      }
    } finally {
      this.#depth--;
    }
    this.#onSettled();
  }
}
