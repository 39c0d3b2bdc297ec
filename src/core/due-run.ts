/** What scheduling tells running: a task is due. Tasks that are on time on the same tick share one. */
export interface DueRun {
  readonly reason: 'scheduled' | 'lead' | 'manual';
  /** When it was due, in epoch ms. */
  readonly scheduledAt: number;
  /** The same moment in monotonic time. */
  readonly dueAt: number;
  /** How many older due runs it stands for. */
  readonly missed: number;
  /** How many runs it releases. Only a share has more than one. */
  readonly count: number;
  /** It is one tick's share of runs, which may start until the next tick. */
  readonly isShare: boolean;
  /** It belongs to a catch-up in which every run happens. */
  readonly isCatchUp: boolean;
  /** No later run would make up for it, so it waits for a lane rather than be skipped. */
  readonly isSingle: boolean;
  /** Someone asked for it, outside the task's cadence, and waits to hear how it went. */
  readonly isRequested: boolean;
  /** Its due time, in epoch ms, if that was carried over. Should the run be cancelled, that time still holds. */
  readonly carriedDate: number | undefined;
}

/** One scheduled run, unless `facts` say otherwise. */
export function dueRun(scheduledAt: number, dueAt: number, facts?: Partial<DueRun>): DueRun {
  return {
    reason: 'scheduled',
    scheduledAt,
    dueAt,
    missed: 0,
    count: 1,
    isShare: false,
    isCatchUp: false,
    isSingle: false,
    isRequested: false,
    carriedDate: undefined,
    ...facts,
  };
}

/** What is left once the first of its runs is taken. That one stands for those that were missed or carried over. */
export function afterFirst(due: DueRun): DueRun {
  return due.missed || due.carriedDate !== undefined ? { ...due, missed: 0, carriedDate: undefined } : due;
}
