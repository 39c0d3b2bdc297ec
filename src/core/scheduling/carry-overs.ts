/** What is known of a task from before it is planned. All times are in epoch ms. */
export interface CarryOver {
  /** The option of that name, until it has been used. */
  readonly lastRunAt?: number;
  /** When its next run is due, as stored before a restart. */
  readonly dueAt?: number;
  /** The last calendar time that it has taken. */
  readonly takenAt?: number;
}

/** Keeps that for each task, until its next cadence begins. Few tasks have any of it. */
export class CarryOvers<Task extends object> {
  #byTask: WeakMap<Task, CarryOver> | undefined;

  /** A field that is given as `undefined` is forgotten. */
  add(task: Task, carryOver: CarryOver): void {
    if (!this.#byTask?.has(task) && Object.values(carryOver).every((value) => value === undefined)) return;
    this.#byTask ??= new WeakMap();
    this.#byTask.set(task, { ...this.#byTask.get(task), ...carryOver });
  }

  get(task: Task): CarryOver | undefined {
    return this.#byTask?.get(task);
  }

  delete(task: Task): void {
    this.#byTask?.delete(task);
  }
}
