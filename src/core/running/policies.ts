// The table of run policies, and the set of them that a task has.
import type { DueRun } from '../due-run.js';
import { type Reader, readBoolean, wholeNumber } from '../input/readers.js';
import { backoff } from './policies/backoff.js';
import { until, when } from './policies/conditions.js';
import { startDate, stopDate } from './policies/dates.js';
import { defer, jitter } from './policies/delays.js';
import { maxLateness } from './policies/max-lateness.js';
import { overlap } from './policies/overlap.js';
import { retry } from './policies/retry.js';
import { timeout } from './policies/timeout.js';
import { warnAfter } from './policies/warn-after.js';
import type { Policy, PolicyOption, PolicyTools } from './policy.js';
import type { SkipReason } from './run-events.js';

/** Each policy goes by the name of its option. Where several have a say in one step, they have it in this order. */
export const POLICIES = {
  jitter,
  defer,
  startDate,
  stopDate,
  maxLateness,
  backoff,
  overlap,
  until,
  when,
  warnAfter,
  timeout,
  retry,
};

/** The limits that hold for the runs of every task. */
export const LIMIT_READERS = {
  enabled: readBoolean,
  totalRuns: wholeNumber(0, true),
  concurrency: wholeNumber(1, true),
};

type PolicyName = keyof typeof POLICIES;
type ValueOf<Read> = Read extends Reader<infer Value> ? Value : never;

/** A task's checked options, as far as running reads them. */
export type RunSettings = { readonly [Name in PolicyName]?: ValueOf<(typeof POLICIES)[Name]['read']> } & {
  readonly [Name in keyof typeof LIMIT_READERS]?: ValueOf<(typeof LIMIT_READERS)[Name]>;
};

/** The options that `Policies` is made from. */
export const RUN_OPTIONS = Object.keys({ ...POLICIES, ...LIMIT_READERS });

const NONE: readonly Policy[] = [];

/** The policies that a task has named, and its limits. */
export class Policies {
  readonly all: readonly Policy[] = NONE;
  readonly isEnabled: boolean;
  readonly totalRuns: number;
  /** How many lanes the task has. */
  readonly concurrency: number;
  readonly delay: Policy['delay'];
  readonly whenBusy: Policy['whenBusy'];
  readonly needsConfirmation: boolean;
  readonly watchesEnds: boolean;
  /** For each policy in `all`, the option that it was made from. */
  readonly #names: PolicyName[] = [];

  /** `previous`: what the task had so far. Of that, it keeps the policies for whose options `isUnchanged` holds. */
  constructor(
    settings: RunSettings,
    tools?: PolicyTools,
    previous?: Policies,
    isUnchanged?: (name: PolicyName) => boolean,
  ) {
    for (const name of tools ? (Object.keys(POLICIES) as PolicyName[]) : []) {
      if (settings[name] === undefined) continue;
      const old = previous?.all[previous.#names.indexOf(name)];
      const option = POLICIES[name] as PolicyOption<unknown>;
      this.all = [
        ...this.all,
        old && isUnchanged?.(name) ? old : option.create(settings[name], tools as PolicyTools, old),
      ];
      this.#names.push(name);
    }
    this.isEnabled = settings.enabled !== false;
    this.totalRuns = settings.totalRuns || Infinity;
    this.concurrency = settings.concurrency ?? 1;
    this.delay = this.all.find((policy) => policy.delay)?.delay;
    this.whenBusy = this.all.find((policy) => policy.whenBusy)?.whenBusy;
    this.needsConfirmation = this.all.some((policy) => policy.confirm);
    this.watchesEnds = this.all.some((policy) => policy.onOutcome || policy.onEnd);
  }

  /** All runs are skipped before this monotonic time. */
  get restsUntil(): number {
    return Math.max(...this.all.map((policy) => policy.restsUntil ?? -Infinity));
  }

  /** The first reason that a policy gives to skip a due run. */
  check(due: DueRun, delay: number): SkipReason | false {
    for (const policy of this.all) {
      const reason = policy.check?.(due, delay);
      if (reason) return reason;
    }
    return false;
  }
}
