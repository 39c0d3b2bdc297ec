import type { CarryOver } from './cadence.js';

/** A `startDate` that is at most so many ms old when it is given was meant as "now". */
const MEANT_AS_NOW = 50;

/** What is known of tasks from before their next cadence begins. Few tasks have any of it. */
export class CarryOvers<Task extends object> {
  #byTask: WeakMap<Task, CarryOver> | undefined;

  add(task: Task, carryOver: CarryOver): void {
    if (!this.#byTask?.has(task) && Object.values(carryOver).every((value) => value === undefined)) return;
    this.#byTask ??= new WeakMap();
    this.#byTask.set(task, { ...this.#byTask.get(task), ...carryOver });
  }

  noteStartDate(task: Task, startDate: number, now: number): void {
    if (startDate <= now && now - startDate <= MEANT_AS_NOW) this.add(task, { startsNow: true });
  }

  get(task: Task): CarryOver | undefined {
    return this.#byTask?.get(task);
  }

  delete(task: Task): void {
    this.#byTask?.delete(task);
  }
}
