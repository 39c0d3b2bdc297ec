import { isObject } from '../../core/input/readers.js';
import { CADENCE_OPTIONS, OPTION_NAMES } from '../../core/timer/task-settings.js';
import { Task, type TaskOptions } from '../../index.js';
import { warnOfJob, warnOfTask } from './job-warnings.js';

type Options = Record<string, unknown>;

const NAMES = ['id', 'immediate', ...OPTION_NAMES];
const FUNCTION_OPTIONS = ['callback', 'when', 'until', 'backoff'];

const hasCadence = (options: object): boolean => CADENCE_OPTIONS.some((name) => name in options);

/** By its methods, since a job file may have loaded another copy of tickwell. */
function isTask(value: unknown): value is Task {
  return isObject(value) && typeof value.runNow === 'function' && typeof value.nextRuns === 'function';
}

/** A class that was compiled to a function is known by its method. */
function isClass(value: unknown): boolean {
  return typeof value === 'function' && (/^class[\s{]/.test(String(value)) || 'callback' in Object(value.prototype));
}

/** The options among other things, such as a module's exports. A function named `delay` is a helper, not an option. */
function pickOptions(source: object): Options {
  const entries = NAMES.filter((name) => name in source).map((name) => [name, Reflect.get(source, name)]);
  return Object.fromEntries(
    entries.filter(([name, value]) => typeof value !== 'function' || FUNCTION_OPTIONS.includes(name)),
  );
}

/** The options of a plain object, or of an instance, which may have them as getters and methods. */
function optionsOf(object: Options): Options {
  const prototype = Object.getPrototypeOf(object);
  if (prototype === Object.prototype || prototype === null) return { ...object };

  const options = pickOptions(object);
  for (const [name, value] of Object.entries(options)) {
    if (typeof value === 'function' && !Object.hasOwn(object, name)) options[name] = value.bind(object);
  }
  // An instance's other fields are its own state. Without a cadence one may be a misspelt `every`, so they are checked.
  return hasCadence(options) ? options : { ...object, ...options };
}

/** The task that a job file exports. Throws if it exports none, or a wrong option. */
export function readJobModule(namespace: Options, defaultId: string): TaskOptions | Task {
  // A module that was compiled to CommonJS has all its exports inside the default one.
  const exports = Object(namespace.default).__esModule ? (namespace.default as Options) : namespace;
  const main = exports.default;
  if (isTask(main)) {
    warnOfTask(main, exports);
    return main;
  }
  if (isClass(main)) {
    throw new TypeError('it exports a class. Export an instance of it, a function, or the options of a task.');
  }

  let options = pickOptions(exports);
  if (typeof main === 'function') {
    options = { ...options, ...pickOptions(main), callback: main };
  } else if (isObject(main)) {
    const own = optionsOf(main);
    // Beside a whole task, an export such as `rate` is the module's own business.
    options = hasCadence(own) ? own : { ...options, ...own };
  } else if (!options.callback) {
    throw new TypeError('it must export the options of a task, or its callback, by default.');
  }

  const taskOptions = { ...options, id: options.id ?? defaultId } as TaskOptions;
  // Checked here, where the error can still name the file.
  new Task(taskOptions);
  // The constructor has an instance's static fields.
  warnOfJob({ ...taskOptions }, [exports, main, Object(main).constructor]);
  return taskOptions;
}
