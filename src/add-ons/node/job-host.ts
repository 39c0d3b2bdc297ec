/** What a job's process tells its parent. The key keeps it apart from messages that the job itself sends. */
export interface Report {
  tickwell: 'result' | 'error' | 'crash';
  value: unknown;
}

/**
 * The program that runs a job file in the child. It is text rather than a file of its own, so that
 * it survives the bundling of an app.
 */
export const JOB_HOST = `
const controller = new AbortController();
const abort = () => controller.abort();
const describe = (error) => {
  const { name, message = String(error), stack, code } = Object(error);
  return JSON.parse(JSON.stringify({ name, message, stack, code }));
};
const finish = (tickwell, value) =>
  process.send({ tickwell, value }, () => process.stdout.write('', () => process.stderr.write('', () => process.exit())));

process.on('SIGTERM', abort);
process.on('disconnect', () => process.exit(1));
process.on('uncaughtExceptionMonitor', (error) => process.send({ tickwell: 'crash', value: describe(error) }));
process.on('message', async (message) => {
  if (message === 'abort') return abort();
  const { url, path, id, data, run } = message;
  try {
    const { default: exported } = await import(url);
    const job = exported?.__esModule ? exported.default : exported;
    if (typeof job !== 'function') throw new TypeError(path + ' must export a function by default.');
    finish('result', await job({ id, data, run, signal: controller.signal }));
  } catch (error) {
    finish('error', describe(error));
  }
});`;
