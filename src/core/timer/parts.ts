import type { Reentrancy } from '../reentrancy.js';
import type { Admission } from '../running/admission.js';
import type { Drains } from '../running/drains.js';
import type { Runner } from '../running/runner.js';
import type { Planner } from '../scheduling/planner.js';
import type { EventSender } from '../ticking/events.js';
import type { TickFacts } from '../ticking/tick-events.js';
import type { TickLoop } from '../ticking/tick-loop.js';
import type { TickerSettings } from '../ticking/ticker-options.js';
import type { REPLANNED, TaskFacts } from './events.js';
import type { TaskEntry } from './task-entry.js';
import type { TaskList } from './task-list.js';

/** The parts that must change together when a task or the timer changes its state. */
export interface Parts {
  settings: Pick<TickerSettings, 'clock' | 'interval' | 'signal'>;
  tasks: TaskList;
  loop: TickLoop;
  planner: Planner<TaskEntry>;
  admission: Admission<TaskEntry>;
  runner: Runner<TaskEntry>;
  drains: Drains<TaskEntry>;
  reentrancy: Reentrancy<TaskEntry>;
  events: EventSender<TickFacts & TaskFacts & { [REPLANNED]: unknown }>;
}
