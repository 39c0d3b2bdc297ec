import { Event, type TaskTimer } from '../../../index.js';
import { type AnyEvent, extensionOf } from '../../shared/timer.js';
import type { FleetChange } from '../tasks/tasks.js';
import { Budget } from './budget.js';
import type { Exposed } from './exposed.js';

/** What each group of events may take of the thread. A burst falls within one tick, and can delay the next by as much. */
const ALLOWANCE = { share: 0.05, burst: 20 };
/** The ms for which a group's events are dropped once it has used its share. */
const REST = 500;
/** Even dropping the events of runs has a cost. After so many in one rest, we stop hearing them. */
const MAX_COUNTED = 8000;

const RUN_EVENTS: readonly Event[] = ['task', 'taskEnd'];

/** Each group has a budget of its own, so that a flood of runs hides no tick, failure or change of state. */
function groupOf(name: Event): string {
  if (name === 'tick' || name === 'missed') return 'ticks';
  if (name === 'taskError' || name === 'error') return 'failures';
  if (RUN_EVENTS.includes(name)) return 'runs';
  return name.startsWith('task') ? 'tasks' : 'state';
}

interface Handlers {
  /** The time that this takes counts against the event's budget. */
  onEvent(event: AnyEvent): void;
  onFleetChange(change: FleetChange): void;
  onDropped(count: number): void;
}

/** Hears a timer's events and its fleet's changes, and passes on as many as fit in a bounded share of the thread. */
export class EventLimiter {
  readonly #timer: TaskTimer;
  readonly #handlers: Handlers;
  readonly #budgets = new Map<string, Budget>();
  /** The groups whose events are being dropped, each with the timeout that ends it. */
  readonly #resting = new Map<string, NodeJS.Timeout>();
  readonly #stopHearingOthers: () => void;
  readonly #stopHearingFleet: (() => void) | undefined;
  #stopHearingRuns: (() => void) | undefined;
  #runEventsDropped = 0;
  /** The timer's count of runs when we stopped hearing them. */
  #runsHeard = 0;

  constructor({ timer, tasks }: Exposed, handlers: Handlers) {
    this.#timer = timer;
    this.#handlers = handlers;
    this.#stopHearingOthers = this.#observe(Object.values(Event).filter((name) => !RUN_EVENTS.includes(name)));
    this.#stopHearingRuns = this.#observe(RUN_EVENTS);
    this.#stopHearingFleet = tasks.onFleetChange?.((change) =>
      this.#hear('fleet', () => handlers.onFleetChange(change)),
    );
  }

  /** While this is false, `onDropped` is told of runs only afterwards. */
  get hearsRuns(): boolean {
    return !!this.#stopHearingRuns;
  }

  close(): void {
    this.#stopHearingOthers();
    this.#stopHearingFleet?.();
    this.#stopHearingRuns?.();
    for (const timeout of this.#resting.values()) clearTimeout(timeout);
  }

  #observe(names: readonly Event[]): () => void {
    return extensionOf(this.#timer).observe(names, (event) =>
      this.#hear(groupOf(event.name), () => this.#handlers.onEvent(event)),
    );
  }

  #hear(group: string, send: () => void): void {
    if (this.#resting.has(group)) this.#drop(group);
    else this.#pass(group, send);
  }

  #pass(group: string, send: () => void): void {
    const budget = this.#budgets.get(group) ?? new Budget(ALLOWANCE);
    this.#budgets.set(group, budget);
    budget.spend(send);
    if (budget.wait === 0) return;
    const timeout = setTimeout(() => this.#endRest(group), REST);
    this.#resting.set(group, timeout);
  }

  #drop(group: string): void {
    this.#handlers.onDropped(1);
    if (group !== 'runs' || ++this.#runEventsDropped < MAX_COUNTED) return;
    this.#stopHearingRuns?.();
    this.#stopHearingRuns = undefined;
    this.#runsHeard = this.#timer.taskRunCount;
  }

  #endRest(group: string): void {
    this.#resting.delete(group);
    if (group !== 'runs') return;
    this.#runEventsDropped = 0;
    if (this.hearsRuns) return;
    this.#stopHearingRuns = this.#observe(RUN_EVENTS);
    // A start of the timer in the meantime has set its count to 0.
    const runs = Math.max(0, this.#timer.taskRunCount - this.#runsHeard);
    this.#handlers.onDropped(runs * RUN_EVENTS.length);
  }
}
