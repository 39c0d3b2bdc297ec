import type { Replan } from '../scheduling/planner.js';
import type { TaskEntry, UpdateMode } from './task-entry.js';
import { differs, type OptionName, type TaskSettings } from './task-settings.js';

/** The options that can end a task before its cadence does. */
const ENDING_OPTIONS = ['stopDate', 'duration', 'until'];

/** Decides what new settings mean for a task, at the date `now`. It changes nothing. */
export function decideUpdate(
  { settings: before, ending, cadence }: TaskEntry,
  after: TaskSettings,
  { restartsCadence = false, resets = false }: UpdateMode,
  now: number,
): Replan & { cancelsPending: boolean } {
  const names = Object.keys({ ...before, ...after }) as OptionName[];
  const changed = new Set<string>(names.filter((name) => differs(name, before, after)));
  const isNewCadence = restartsCadence || changed.has('startDate');
  const hasNewEnding = !!ending && !cadence?.hasRunOut && ENDING_OPTIONS.some((name) => changed.has(name));
  const canReopen = !ending || (!ending.isFinal && (after.stopDate ?? Infinity) > now);
  const reopens = resets || (canReopen && (isNewCadence || hasNewEnding));
  return {
    changed,
    isNewCadence,
    reopens,
    restartsDuration: resets || changed.has('startDate') || (reopens && !!ending),
    cancelsPending: isNewCadence || (changed.has('enabled') && after.enabled === false),
  };
}
