/**
 * The timer as its manual describes it, written the slow and obvious way: time passes one ms at a
 * time, and every tick looks at every task. It knows tasks counted in ticks, and `every`.
 */
export class NaiveTimer {
  state = 'idle';
  tickCount = 0;
  now = 0;
  #tasks = new Map();
  #interval;
  #maxCatchUp;
  #onTick;
  #onMissed;
  #time = 0;
  #lastTickTime = 0;
  #nextTickTime = 0;
  #era = 0;
  /** The last tick whose tasks have been looked at. */
  #looked = 0;

  constructor({ interval, maxCatchUp, onTick, onMissed }) {
    this.#interval = interval;
    this.#maxCatchUp = maxCatchUp;
    this.#onTick = onTick;
    this.#onMissed = onMissed;
  }

  get interval() {
    return this.#interval;
  }

  set interval(interval) {
    if (interval === this.#interval) return;
    this.#interval = interval;
    this.#nextTickTime = Math.max(this.#lastTickTime + interval, this.#time);
  }

  get(id) {
    const task = this.#tasks.get(id);
    return task && { currentRuns: task.runs, update: (options) => this.#update(task, options) };
  }

  add(options) {
    const task = { tickInterval: 1, tickDelay: 0, enabled: true, runs: 0, ...options };
    this.#tasks.set(task.id, task);
    this.#begin(task);
  }

  remove(id) {
    this.#tasks.delete(id);
  }

  start() {
    this.state = 'running';
    this.#era++;
    this.tickCount = this.#time = this.#lastTickTime = this.#looked = 0;
    this.#nextTickTime = this.#interval;
    for (const task of this.#tasks.values()) this.#begin(task);
  }

  pause() {
    if (this.state === 'running') this.state = 'paused';
  }

  resume() {
    if (this.state === 'idle') this.start();
    if (this.state === 'paused') this.state = 'running';
  }

  stop() {
    if (this.state !== 'idle') this.state = 'stopped';
    this.#era++;
  }

  stall(ms) {
    this.now += ms;
    if (this.state === 'running') this.#time += ms;
  }

  advance(ms) {
    for (let left = ms; ; left--) {
      while (this.state === 'running' && this.#nextTickTime <= this.#time) this.#tick();
      if (!left) return;
      this.stall(1);
    }
  }

  #begin(task) {
    task.since = task.seen = this.tickCount;
    task.dueTime = this.#time + task.every;
  }

  #update(task, options) {
    const before = [task.tickInterval, task.tickDelay, task.every].join();
    const hadTurn = this.#isDue(task);
    if (options.every) Object.assign(task, { tickInterval: 1, tickDelay: 0 });
    if (options.tickInterval) task.every = undefined;
    Object.assign(task, options);
    if (before === [task.tickInterval, task.tickDelay, task.every].join()) return;
    // A new cadence applies to the current tick if that tick's tasks are still to come, or the task has a turn in it.
    const isInTime = this.#looked < this.tickCount || hadTurn;
    task.seen = Math.max(task.since, this.tickCount - (isInTime ? 1 : 0));
    task.dueTime = this.#time + task.every;
  }

  #isDue(task) {
    if (task.every) return task.dueTime <= this.#lastTickTime;
    for (let tick = task.seen + 1; tick <= this.tickCount; tick++) {
      if (tick - task.since > task.tickDelay && (tick - task.tickDelay) % task.tickInterval === 0) return true;
    }
    return false;
  }

  #tick() {
    const era = this.#era;
    const dropped = Math.floor((this.#time - this.#nextTickTime) / this.#interval) - this.#maxCatchUp;
    for (let step = 0; step <= Math.max(0, dropped); step++) {
      this.tickCount++;
      this.#lastTickTime = this.#nextTickTime;
      this.#nextTickTime += this.#interval;
    }
    if (dropped > 0) this.#onMissed(dropped);
    this.#onTick(this.tickCount);
    if (era !== this.#era) return;
    this.#looked = this.tickCount;
    for (const task of [...this.#tasks.values()]) {
      if (era !== this.#era) return;
      if (this.#tasks.get(task.id) !== task) continue;
      const isDue = this.#isDue(task);
      task.seen = this.tickCount;
      while (task.dueTime <= this.#lastTickTime) task.dueTime += task.every;
      if (isDue && task.enabled && task.runs < (task.totalRuns ?? Infinity)) {
        task.runs++;
        task.callback();
      }
    }
  }
}
