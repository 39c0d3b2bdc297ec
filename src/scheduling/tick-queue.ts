import type { Job } from '../tasks/job.js';

export const byOrder = (a: Job, b: Job): number => a.order - b.order;

interface Bucket {
  jobs: Job[];
  /** The order of the job put in last, or `UNSORTED`. */
  tail: number;
}

const UNSORTED = 2 ** 30 - 1;

/**
 * Jobs by the tick on which they are due: one bucket per such tick. Putting and removing cost
 * O(1), and taking a tick costs what is in its bucket, which is sorted only if it was filled out
 * of order. Nothing is left behind by a job that is removed.
 */
export class TickQueue {
  /** The last tick that has been taken. */
  taken = 0;
  readonly #buckets = new Map<number, Bucket>();

  /** A tick that has been taken has no bucket: the job just keeps the turn it has in it. */
  put(job: Job, tick: number): void {
    job.due = tick;
    if (tick <= this.taken) return;
    let bucket = this.#buckets.get(tick);
    if (!bucket) {
      bucket = { jobs: [], tail: 0 };
      this.#buckets.set(tick, bucket);
    }
    bucket.tail = job.order > bucket.tail ? job.order : UNSORTED;
    job.slot = bucket.jobs.push(job) - 1;
  }

  remove(job: Job): void {
    const bucket = this.#buckets.get(job.due);
    if (bucket) {
      const last = bucket.jobs.pop() as Job;
      if (last !== job) {
        bucket.jobs[job.slot] = last;
        last.slot = job.slot;
        bucket.tail = UNSORTED;
      }
      if (!bucket.jobs.length) this.#buckets.delete(job.due);
    }
    job.due = 0;
  }

  /** Takes the jobs due on `tick`, and on any dropped before it, in the order they were added. */
  take(tick: number): Job[] {
    const ticks = tick === this.taken + 1 ? [tick] : [...this.#buckets.keys()].filter((due) => due <= tick);
    const buckets = ticks.flatMap((due) => this.#buckets.get(due) ?? []);
    for (const due of ticks) this.#buckets.delete(due);
    this.taken = tick;
    const [bucket] = buckets;
    if (!bucket || buckets.length > 1) return buckets.flatMap(({ jobs }) => jobs).sort(byOrder);
    return bucket.tail >= UNSORTED ? bucket.jobs.sort(byOrder) : bucket.jobs;
  }
}
