/** The names of the events. */
export const Event = {
  TICK: 'tick',
  MISSED: 'missed',
  CLOCK_JUMP: 'clockJump',
  STARTED: 'started',
  PAUSED: 'paused',
  RESUMED: 'resumed',
  STOPPED: 'stopped',
  RESET: 'reset',
  COMPLETED: 'completed',
  TASK_ADDED: 'taskAdded',
  TASK_UPDATED: 'taskUpdated',
  TASK_REMOVED: 'taskRemoved',
  TASK: 'task',
  TASK_END: 'taskEnd',
  TASK_ERROR: 'taskError',
  TASK_SKIPPED: 'taskSkipped',
  TASK_SLOW: 'taskSlow',
  TASK_COMPLETED: 'taskCompleted',
  ERROR: 'error',
} as const;

/** One of the values of {@link Event}. */
export type Event = (typeof Event)[keyof typeof Event];

/** The states of a timer. */
export const State = { IDLE: 'idle', RUNNING: 'running', PAUSED: 'paused', STOPPED: 'stopped' } as const;

/** One of the values of {@link State}. */
export type State = (typeof State)[keyof typeof State];
