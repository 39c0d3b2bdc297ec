import { readDuration } from '../../input/duration.js';
import type { PolicyOption, PolicyRun } from '../policy.js';

/** Emits `taskSlow`, once, for a run that takes longer than this. */
export const warnAfter: PolicyOption<number> = {
  read: readDuration,
  create(limit, { deadlines, events }) {
    const warned = new WeakSet<PolicyRun['record']>();
    const warn = ({ record, task }: PolicyRun): void => {
      if (warned.has(record)) return;
      warned.add(record);
      events.emit('taskSlow', { run: record }, task);
    };
    return {
      watchRun: (run) => deadlines.set(run.start, limit, warn, run),
      onEnd(run, now) {
        // No deadline can expire while a callback holds the thread.
        if (now - run.start > limit) warn(run);
      },
    };
  },
};
