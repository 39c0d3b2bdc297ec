// The table of run policies, and the set of them that a task has.
import type { DueRun } from '../due-run.js';
import type { ValuesOf } from '../input/option.js';
import { readBoolean, wholeNumber } from '../input/readers.js';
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
export const LIMITS = {
  enabled: { read: readBoolean, default: true },
  totalRuns: { read: wholeNumber(0, true), default: null },
  concurrency: { read: wholeNumber(1, true), default: 1 },
};

type PolicyName = keyof typeof POLICIES;

/** A task's checked options, as far as running reads them. */
type RunSettings = ValuesOf<typeof POLICIES & typeof LIMITS>;

/** The options that `Policies` is made from. */
const RUN_OPTIONS = Object.keys({ ...POLICIES, ...LIMITS });

/** The policies of a task by the names of their options, in the order of the table. */
type NamedPolicies = Partial<Record<PolicyName, Policy>>;

/** All that decides how the runs of a task go: its limits, and the policies that it has named. */
export class Policies {
  readonly named: NamedPolicies;
  readonly all: readonly Policy[];
  readonly isEnabled: boolean;
  readonly totalRuns: number;
  /** How many lanes the task has. */
  readonly concurrency: number;
  /** Its callback declares `done`, so a run lasts until that is called. */
  readonly takesDone: boolean;
  readonly delay: Policy['delay'];
  readonly whenBusy: Policy['whenBusy'];
  readonly needsConfirmation: boolean;
  readonly watchesEnds: boolean;

  constructor(settings: RunSettings, takesDone = false, named: NamedPolicies = {}) {
    const all = Object.values(named);
    this.named = named;
    this.all = all;
    this.isEnabled = settings.enabled !== false;
    this.totalRuns = settings.totalRuns || Infinity;
    this.concurrency = settings.concurrency ?? 1;
    this.takesDone = takesDone;
    this.delay = all.find((policy) => policy.delay)?.delay;
    this.whenBusy = all.find((policy) => policy.whenBusy)?.whenBusy;
    this.needsConfirmation = all.some((policy) => policy.confirm);
    this.watchesEnds = all.some((policy) => policy.onOutcome || policy.onEnd);
  }

  /** The latest date until which a policy would skip a run at this date, or -Infinity. */
  skipsUntil(date: number): number {
    return Math.max(...this.all.map((policy) => policy.skipsUntil?.(date) || -Infinity));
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

/** Those of a task that names none. */
export const NO_POLICIES = /* @__PURE__ */ new Policies({});

/** Makes the policies that settings name. Of the `previous` ones, those stay whose option `isUnchanged`. */
export function createPolicies(
  settings: RunSettings,
  takesDone: boolean,
  tools: PolicyTools,
  previous: Policies,
  isUnchanged: (name: PolicyName) => boolean,
): Policies {
  if (!takesDone && !RUN_OPTIONS.some((name) => name in settings)) return NO_POLICIES;
  const named: NamedPolicies = {};
  for (const name of Object.keys(POLICIES) as PolicyName[]) {
    if (settings[name] === undefined) continue;
    const option: PolicyOption<unknown> = POLICIES[name];
    const old = previous.named[name];
    named[name] = old && isUnchanged(name) ? old : option.create(settings[name], tools, old);
  }
  return new Policies(settings, takesDone, named);
}
