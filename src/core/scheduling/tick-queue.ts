import { EPSILON, type TickGrid } from '../ticking/tick-grid.js';
import { Buckets } from './buckets.js';
import type { Cadence } from './cadence.js';
import { PlaceSet } from './place-set.js';
import type { PlannedTask, TurnOrder } from './planned-task.js';

/** So much waste is left alone, however few tasks there are. */
const SLACK = 1000;
/** So many tasks fit the processor's nearest cache. */
const BATCH = 64;
const NO_TURNS = new Int32Array(0);

/**
 * Gives each task its place, and finds the tasks that are due on a tick, in the order they were added.
 *
 * A task waits in a bucket: one per tick for cadences that count ticks, and one per ms of timer time for the others,
 * so that a change of the interval moves nothing. Buckets hold places, not tasks, since small integers cost the garbage
 * collector nothing and can be sorted with a bitset. Putting a task costs O(1), and a tick costs what is due on it.
 *
 * Nothing is ever looked for in a bucket. A task that has moved or left leaves its old entry behind, which `isDue`
 * later finds to be stale. When such waste outweighs the tasks, all is built anew.
 */
export class TickQueue<Task extends PlannedTask> {
  readonly #grid: TickGrid;
  /** By place. A task that has left leaves a hole, and place 0 is never used. */
  #tasks: (Task | undefined)[] = [undefined];
  #taskCount = 0;
  #byTick = new Buckets();
  #byTime = new Buckets();
  readonly #due = new PlaceSet();
  /** The places of the tasks that have their turn on the current tick. */
  #turns: Int32Array = NO_TURNS;

  constructor(grid: TickGrid) {
    this.#grid = grid;
  }

  /** The first tick on which a task may be due, or Infinity. */
  get firstTick(): number {
    return Math.min(this.#byTick.firstKey, this.#grid.tickAt(this.#byTime.firstKey));
  }

  enrol(task: Task): void {
    task.place = this.#tasks.push(task) - 1;
    this.#taskCount++;
  }

  dismiss(task: Task): void {
    this.#tasks[task.place] = undefined;
    task.place = 0;
    this.#taskCount--;
    this.tidy();
  }

  put(place: number, { unit, next }: Cadence): void {
    if (unit === 'tick') this.#byTick.put(next, place);
    else if (unit === 'time' && next < Infinity) this.#byTime.put(Math.floor(next), place);
  }

  /** Whether the tasks of a tick are having their turns. */
  get isServing(): boolean {
    return this.#turns.length > 0;
  }

  /** Calls `serve` for each task that is due on the current tick. An earlier call may have changed that. */
  serveTick(serve: (task: Task) => void, orderOf: TurnOrder<Task>): void {
    const { count, last } = this.#grid;
    if (this.#byTick.firstKey > count && this.#byTime.firstKey > last + EPSILON) return;
    const tasks = this.#tasks;
    const add = (places: number[]): void => this.#due.addAll(places);
    this.#due.reserve(tasks.length);
    this.#byTick.takeThrough(count, add);
    this.#byTime.takeThrough(last + EPSILON, add);
    let turns = this.#due.takeAll();
    const compare = orderOf(turns.length);
    if (compare)
      turns = turns.filter((place) => tasks[place]).sort((a, b) => compare(tasks[a] as Task, tasks[b] as Task));

    this.#turns = turns;
    // Not for-of: this runs too seldom for its iterator to be optimised away.
    for (let index = 0; index < turns.length && this.#turns === turns; index++) {
      if (index % BATCH === 0) this.#dropStale(turns, index);
      const task = tasks[turns[index] as number];
      if (task) serve(task);
    }
    this.#turns = NO_TURNS;
    this.tidy();
  }

  /** Whether a cadence is due on the current tick. */
  isDue({ unit, next }: Cadence): boolean {
    return unit === 'tick' ? next <= this.#grid.count : unit === 'time' && next <= this.#grid.last + EPSILON;
  }

  /** Forgets when the tasks are due, and gives no more turns on this tick. */
  clear(): void {
    this.#turns = NO_TURNS;
    this.#byTick = new Buckets();
    this.#byTime = new Buckets();
  }

  /** Clears out the waste, if there is enough of it to pay for a pass over all tasks. */
  tidy(): void {
    const entries = Math.max(this.#tasks.length, this.#byTick.size + this.#byTime.size);
    if (this.isServing || entries <= 2 * this.#taskCount + SLACK) return;
    const tasks = this.#tasks;
    this.#tasks = [undefined];
    this.clear();
    for (const task of tasks) {
      if (!task) continue;
      task.place = this.#tasks.push(task) - 1;
      if (task.cadence) this.put(task.place, task.cadence);
    }
  }

  /**
   * Strikes out those of the next turns whose tasks are not due after all. In such a tight loop the processor fetches
   * many tasks from memory at once, where their runs would wait for one at a time.
   */
  #dropStale(turns: Int32Array, from: number): void {
    const tasks = this.#tasks;
    const end = Math.min(turns.length, from + BATCH);
    // The shorter the loop, the more is fetched at once. So the first looks at tasks alone, and the second at cadences.
    for (let index = from; index < end; index++) {
      const task = tasks[turns[index] as number];
      if (!task?.place || !task.cadence) turns[index] = 0;
    }
    for (let index = from; index < end; index++) {
      const place = turns[index] as number;
      const cadence = tasks[place]?.cadence;
      if (cadence && this.isDue(cadence)) continue;
      turns[index] = 0;
      // It came with the bucket of this very ms, but is due a fraction later.
      if (cadence?.unit === 'time' && cadence.next < this.#grid.last + 1 + EPSILON) this.put(place, cadence);
    }
  }
}
