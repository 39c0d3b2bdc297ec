import { type ErrorFacts, FACTS_OF } from './error-copy.js';
import { REVEAL_HEADING } from './error-location.js';
import { SIGTERM_CODE } from './supervise.js';

/** What a job's process tells its parent. The key keeps it apart from messages that the job itself sends. */
export type Report =
  | { tickwell: 'result'; value: unknown; hasTakenSignal: boolean }
  | { tickwell: 'error' | 'importError' | 'crash'; value: ErrorFacts };

/**
 * Takes away what `node -e` adds, so that a job sees what a plain import sees.
 *
 * - `-e` makes globals of `require` and its kin, and a getter for each built-in module.
 * - A job that starts Node with `process.execArgv` would run the host again.
 * - Checks of "am I the main module?" throw without an `argv[1]`. The app's own could make them true.
 */
const HIDE_EVAL = `
  for (const name of ['require', 'module', 'exports', '__dirname', '__filename']) delete globalThis[name];
  for (const name of (await import('node:module')).builtinModules) {
    const isStandard = ['console', 'crypto', 'process'].includes(name);
    if (!isStandard && Object.getOwnPropertyDescriptor(globalThis, name)?.get) delete globalThis[name];
  }
  if (process.execArgv.includes('-e')) process.execArgv.splice(process.execArgv.indexOf('-e'));
  Reflect.deleteProperty(process, '_eval');
  process.argv[1] ??= process.execPath;`;

/**
 * The program that runs a job file in the child. It is text rather than a file of its own, so that
 * it survives the bundling of an app. It is one block, since a job would see its top-level names.
 */
export const JOB_HOST = `{
${FACTS_OF}
const controller = new AbortController();
const abort = () => controller.abort();
let hasTakenSignal = false;
const takeSignal = () => ((hasTakenSignal = true), controller.signal);
const exit = () => process.exit(controller.signal.aborted ? ${SIGTERM_CODE} : process.exitCode);
const finish = (tickwell, value) =>
  process.send({ tickwell, value, hasTakenSignal }, () => process.stdout.write('', () => process.stderr.write('', exit)));

process.on('SIGTERM', abort);
process.on('disconnect', () => process.exit(1));
process.on('uncaughtExceptionMonitor', (error) => process.send({ tickwell: 'crash', value: factsOf(error) }));
process.on('message', async (message) => {
  if (message === 'abort') return abort();
  const { url, path, id, data, run } = message;
  ${HIDE_EVAL}
  let exported;
  try {
    exported = (await import(url)).default;
  } catch (error) {
    ${REVEAL_HEADING}
    return finish('importError', factsOf(error));
  }
  try {
    const job = exported?.__esModule ? exported.default : exported;
    if (typeof job !== 'function') throw new TypeError(path + ' must export a function by default.');
    finish('result', await job({ id, data, run, get signal() { return takeSignal() } }));
  } catch (error) {
    finish('error', factsOf(error));
  }
});
}`;
