import type { RemoteTimer } from '../client/remote-timer.js';

export type TimerCommand = 'start' | 'pause' | 'resume' | 'stop';
export type TaskCommand = 'runNow' | 'abort' | 'enable' | 'disable' | 'remove';

type Facts = 'snapshot' | 'now' | 'setup' | 'healthOf' | 'history' | 'nextRuns' | 'on' | 'off';

/** The timer that the dashboard shows: a remote client or, in the demo, a timer in the page. */
export interface Source extends Pick<RemoteTimer, Facts | TimerCommand | Exclude<TaskCommand, 'remove'>> {
  /** A remote client cannot remove tasks. */
  remove?(id: string): unknown;
}
