/** A time at which a task is due. All the plain tasks of one tick share one. */
export interface Occurrence {
  readonly reason: 'scheduled' | 'lead' | 'manual';
  /** When it was due, in epoch ms. */
  readonly scheduledAt: number;
  /** The same moment in monotonic time. */
  readonly dueAt: number;
  /** How many older occurrences it stands for. */
  readonly missed: number;
  /** How many runs it releases: more than one for a `rate`. */
  readonly count: number;
  /** Whether it is part of a catch-up. */
  readonly overdue: boolean;
}

export function occurrence(
  reason: Occurrence['reason'],
  scheduledAt: number,
  dueAt: number,
  overdue = false,
  missed = 0,
  count = 1,
): Occurrence {
  return { reason, scheduledAt, dueAt, missed, count, overdue };
}
