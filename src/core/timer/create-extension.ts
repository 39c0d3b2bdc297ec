import { occurrence } from '../scheduling/occurrence.js';
import type { Engine } from './engine.js';
import type { Door } from './extension.js';
import { jobOf } from './task.js';

export function openDoor({ admission, clock, events, settings }: Engine): Door {
  return {
    clock,
    maxCatchUp: settings.maxCatchUp,
    fault: (error, task) => events.fault(error, task && jobOf(task)),
    divert(task, relay) {
      jobOf(task).more.relay = relay;
    },
    start: (task, scheduledAt, missed) =>
      admission.request(jobOf(task), occurrence('scheduled', scheduledAt, clock.now(), false, missed)),
    skip: (task, reason, count) => admission.report(jobOf(task), reason, count),
  };
}
