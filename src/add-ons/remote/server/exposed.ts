import type { TaskTimer } from '../../../index.js';
import { extensionOf } from '../../shared/timer.js';
import type { Setup } from '../protocol.js';
import type { Tasks } from '../tasks/tasks.js';

/** What `expose` shows to its clients. */
export interface Exposed {
  timer: TaskTimer;
  tasks: Tasks;
  setup: Setup;
}

/** The time by a timer's clock, in epoch ms. Clients go by it, since their own may be wrong. */
export const nowOf = (timer: TaskTimer): number => Math.round(extensionOf(timer).clock.wallTime());
