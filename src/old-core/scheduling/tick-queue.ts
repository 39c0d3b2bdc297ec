import type { Job } from '../timer/job.js';

export const byOrder = (a: Job, b: Job): number => a.order - b.order;

/** The first `size` of `jobs` count. The array may be longer, if it has been used before. */
interface Bucket {
  readonly tick: number;
  readonly jobs: Job[];
  size: number;
}

function sorted(jobs: Job[]): Job[] {
  // There is no early exit: this tight loop lets the processor fetch many jobs from memory at once,
  // which the sort and the runs would else do one at a time.
  let descents = 0;
  let previous = 0;
  for (let index = 0; index < jobs.length; index++) {
    const { order } = jobs[index] as Job;
    if (order < previous) descents++;
    previous = order;
  }
  return descents ? jobs.sort(byOrder) : jobs;
}

/**
 * Jobs by the tick on which they are due: one bucket per such tick. Putting and removing cost
 * O(1), and taking a tick costs what is in its bucket, which is sorted only if it was filled out
 * of order. Nothing is left behind by a job that is removed.
 */
export class TickQueue {
  /** The last tick that has been taken. */
  taken = 0;
  readonly #buckets = new Map<number, Bucket>();
  /** Neighbours tend to go to the same tick. */
  #lastUsed: Bucket | undefined;
  #spare: Job[] | undefined;

  /** A tick that has been taken has no bucket: the job just keeps the turn it has in it. */
  put(job: Job, tick: number): void {
    job.due = tick;
    if (tick <= this.taken) return;
    const bucket = this.#lastUsed?.tick === tick ? this.#lastUsed : this.#open(tick);
    job.slot = bucket.size++;
    bucket.jobs[job.slot] = job;
  }

  remove(job: Job): void {
    const bucket = this.#buckets.get(job.due);
    job.due = 0;
    if (!bucket) return;
    const last = bucket.jobs[--bucket.size] as Job;
    last.slot = job.slot;
    bucket.jobs[last.slot] = last;
    bucket.jobs.length = bucket.size;
    if (!bucket.size) this.#close(bucket.tick);
  }

  /** Takes the jobs due on `tick`, and on any dropped before it, in the order they were added. */
  take(tick: number): Job[] {
    const isNext = tick === this.taken + 1;
    if (!this.#buckets.has(tick)) this.#spare = undefined;
    this.taken = tick;
    return sorted(
      isNext ? this.#close(tick) : [...this.#buckets.keys()].flatMap((due) => (due <= tick ? this.#close(due) : [])),
    );
  }

  /** Takes back the array of a tick that is over. Filling it again is far cheaper than growing a new one. */
  recycle(jobs: Job[]): void {
    this.#spare = jobs.fill(undefined as never);
  }

  #open(tick: number): Bucket {
    let bucket = this.#buckets.get(tick);
    if (!bucket) {
      // A bucket for a later tick would sit on the spare's memory, and might never fill it.
      const jobs = tick === this.taken + 1 ? this.#spare : undefined;
      if (jobs) this.#spare = undefined;
      bucket = { tick, jobs: jobs ?? [], size: 0 };
      this.#buckets.set(tick, bucket);
    }
    this.#lastUsed = bucket;
    return bucket;
  }

  #close(tick: number): Job[] {
    const bucket = this.#buckets.get(tick);
    if (!bucket) return [];
    this.#buckets.delete(tick);
    this.#lastUsed = undefined;
    bucket.jobs.length = bucket.size;
    return bucket.jobs;
  }
}
