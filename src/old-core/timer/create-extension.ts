import { occurrence } from '../scheduling/occurrence.js';
import type { Engine } from './engine.js';
import type { Extension } from './extension.js';
import { jobOf } from './task.js';

export function createExtension({ admission, clock, events, runner, settings }: Engine): Extension {
  return {
    clock,
    maxCatchUp: settings.maxCatchUp,
    observe: (names, observer) => events.observe(names, observer as (event: unknown) => void),
    reportError: (error, task) => events.fault(error, task && jobOf(task)),
    control(task, controller) {
      const job = jobOf(task);
      job.more.relay = controller;
      return {
        async run({ scheduledAt, missed, reason = 'scheduled', signal }) {
          const { stopDate = Infinity, maxLateness = Infinity } = job.options;
          const now = clock.wallTime();
          const isLate = now > scheduledAt && now - scheduledAt >= maxLateness;
          const skipped = reason === 'manual' ? undefined : now >= stopDate ? 'cancelled' : isLate ? 'late' : undefined;
          if (skipped) {
            admission.report(job, skipped, 1);
            return skipped;
          }
          signal?.addEventListener('abort', () =>
            runner.abort(job.extras?.lanes?.flights.filter(({ run }) => run.scheduledAt === scheduledAt) ?? []),
          );
          return admission.request(job, occurrence(reason, scheduledAt, clock.now(), false, missed));
        },
        skip: (reason, count) => admission.report(job, reason, count),
        update(options) {
          job.more.relay = undefined;
          try {
            task.update(options);
          } finally {
            job.more.relay = controller;
          }
        },
      };
    },
  };
}
