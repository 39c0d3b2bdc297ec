import { Policies, RUN_OPTIONS } from '../running/policies.js';
import type { PolicyTools } from '../running/policy.js';
import { differs, type OptionName, type TaskSettings } from './task-settings.js';

/** So many different settings are remembered. Past that, the memory starts over. */
const MAX_SHARED = 1000;

/** What a task runs by. */
interface Setup {
  readonly settings: TaskSettings;
  readonly policies: Policies;
}

/** Text that only equal settings have in common, or `undefined` if they hold something of the user's own. */
function keyOf(settings: TaskSettings): string | undefined {
  let key = '';
  for (const name in settings) {
    const value = settings[name as OptionName];
    if (name === 'data' || typeof value === 'object' || typeof value === 'function') return undefined;
    key += `${name}${value}`;
  }
  return key;
}

/** Makes the policies for tasks. Many tasks have equal settings, and those share one copy of both. */
export class SharedSettings {
  readonly #tools: PolicyTools;
  readonly #byKey = new Map<string, Setup>();
  readonly #noPolicies = new Policies({});

  constructor(tools: PolicyTools) {
    this.#tools = tools;
  }

  /** `previous`: what the task has had so far, if its policies are to keep their state. */
  setUp(settings: TaskSettings, previous?: Setup): Setup {
    const key = keyOf(settings);
    let setup = key === undefined ? undefined : this.#byKey.get(key);
    if (setup) return setup;

    const isUnchanged = (name: OptionName): boolean => !!previous && !differs(name, previous.settings, settings);
    const hasAny = RUN_OPTIONS.some((name) => name in settings);
    setup = {
      settings,
      policies: hasAny ? new Policies(settings, this.#tools, previous?.policies, isUnchanged) : this.#noPolicies,
    };
    if (this.#byKey.size >= MAX_SHARED) this.#byKey.clear();
    if (key !== undefined) this.#byKey.set(key, setup);
    return setup;
  }
}
