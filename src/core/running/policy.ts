import type { DueRun } from '../due-run.js';
import type { Period } from '../input/duration.js';
import type { Option } from '../input/option.js';
import type { Alarms } from '../ticking/alarms.js';
import type { Clock } from '../ticking/clock.js';
import type { EventSender, Subject } from '../ticking/events.js';
import type { Deadline, Deadlines } from './deadlines.js';
import type { Run } from './run.js';
import type { RunFacts, SkipReason } from './run-events.js';

/** A task, as a policy sees it. */
export interface PolicyTask extends Subject {
  readonly id: string;
  /** The `Task` that users know. */
  readonly task: unknown;
  /** The fixed time between two of its runs, or 0 if there is none. */
  readonly period: number;
}

/** A run in flight, as a policy sees it. */
export interface PolicyRun {
  readonly task: PolicyTask;
  readonly record: Run;
  /** When it started, and when its current attempt did, in monotonic time. */
  readonly start: number;
  readonly attemptStart: number;
  /** The timer was stopped or the run aborted, so nothing new may begin for it. */
  readonly isStopped: boolean;
}

/**
 * One rule about a task's runs. It has only the members that it needs; they are listed in the order of a run's life.
 * Of `watchRun`, `watchAttempt` and `takeFailure`, only that of a task's first policy to have it counts.
 * Tasks with the same options share their policies, unless an option is an object or a function.
 */
export interface Policy {
  /**
   * Holds a due run up before its checks. `spent`: so many ms of the delay have passed before a restart.
   * With `isPerRun`, each run of a share gets a delay of its own.
   */
  readonly delay?: { ms(spent: number): number; isPerRun: boolean };
  /** Gives a reason to skip a due run, or none. It is asked again after every wait. `delay`: the ms that it was held up. */
  check?(due: DueRun, delay: number): SkipReason | false;
  /** What a due run does when all lanes are busy. The default is to skip it. */
  readonly whenBusy?: 'skip' | 'queue' | 'replace';
  /** Has the last word, just before a run would start. */
  confirm?(task: PolicyTask): 'start' | 'skip' | 'complete';
  /** A run goes on after its callback has returned. The deadline is cancelled when the run ends. */
  watchRun?(run: PolicyRun): Deadline;
  /** The same for each attempt. The deadline is cancelled when the attempt ends. */
  watchAttempt?(run: PolicyRun): Deadline;
  /** An attempt has failed. `true` keeps the run in flight, and the policy must then call `attemptAgain` or `fail`. */
  takeFailure?(run: PolicyRun, error: unknown): boolean;
  /** The run has just become `isStopped`. */
  onStop?(run: PolicyRun): void;
  /** A run of the task has ended. Unlike the hooks around it, this goes to the task's newest policies, not the run's. */
  onOutcome?(task: PolicyTask, outcome: Outcome, now: number): void;
  /** The run has ended, and its events are about to be emitted. */
  onEnd?(run: PolicyRun, now: number): void;
  /** For a forecast: if a run at this date would be skipped, the date from which runs start again, or Infinity. */
  skipsUntil?(date: number): number | false;
}

/** `aborted`: it ended after an abort, and did not fail. */
export type Outcome = 'succeeded' | 'failed' | 'aborted';

/** What a policy may do to a run. */
export interface RunControl {
  /** Aborts the current attempt, and has it fail there and then. */
  giveUpAttempt(run: PolicyRun, error: Error): void;
  attemptAgain(run: PolicyRun): void;
  /** Ends the run as failed, because a stop keeps it from the attempts that it has left. */
  fail(run: PolicyRun, error: unknown): void;
}

/** What policies are made from. Each takes the few that it needs. */
export interface PolicyTools {
  readonly clock: Clock;
  readonly alarms: Alarms;
  readonly deadlines: Deadlines;
  readonly events: EventSender<RunFacts>;
  readonly runs: RunControl;
  draw(period: Period): number;
}

/** A policy as an option of a task. */
export interface PolicyOption<Value> extends Option<Value> {
  /** `previous`: the policy that this option gave the task before an update, if there was one. */
  create(value: Value, tools: PolicyTools, previous: Policy | undefined): Policy;
}
