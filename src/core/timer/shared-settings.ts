import { createPolicies, NO_POLICIES, type Policies } from '../running/policies.js';
import type { PolicyTools } from '../running/policy.js';
import { differs, type OptionName, type TaskDefinition, type TaskSettings } from './task-settings.js';

/** So many different settings are remembered. Past that, the memory starts over. */
const MAX_SHARED = 1000;

/** What a task runs by. */
interface Setup {
  readonly settings: TaskSettings;
  readonly policies: Policies;
}

/** Text that only equal settings have in common, or `undefined` if they hold something of the user's own. */
function keyOf(settings: TaskSettings, takesDone: boolean): string | undefined {
  let key = String(takesDone);
  for (const name in settings) {
    const value = settings[name as OptionName];
    if (name === 'data' || typeof value === 'object' || typeof value === 'function') return undefined;
    key += `${name}${value}`;
  }
  return key;
}

/** `previous`: what the task has had so far, if its policies are to keep their state. */
export type SetUp = (definition: TaskDefinition, previous?: Setup) => Setup;

/** Makes the policies for tasks. Many tasks have equal settings, and those share one copy of both. */
export function sharingSettings(tools: PolicyTools): SetUp {
  const byKey = new Map<string, Setup>();
  return ({ settings, callback }, previous = { settings: {}, policies: NO_POLICIES }) => {
    const takesDone = callback.length > 1;
    const key = keyOf(settings, takesDone);
    const shared = key && byKey.get(key);
    if (shared) return shared;

    const isUnchanged = (name: OptionName): boolean => !differs(name, previous.settings, settings);
    const setup = { settings, policies: createPolicies(settings, takesDone, tools, previous.policies, isUnchanged) };
    if (byKey.size >= MAX_SHARED) byKey.clear();
    if (key) byKey.set(key, setup);
    return setup;
  };
}
