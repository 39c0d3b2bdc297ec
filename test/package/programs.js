import { run, writeFiles } from '../support/machine.js';
import { program } from '../support/package.js';

/** Prints 1 and 2, and ends. */
export const TICKING = `
  const { TaskTimer } = await load('tickwell');
  new TaskTimer({ interval: 5, stopOnCompleted: true }).add({ totalRuns: 2, callback: (task) => console.log(task.currentRuns) }).start();`;

/** Runs a program of that format in `folder`, and returns what it printed. */
export function runIn(folder, format, body) {
  const [name, text] = program(format, body);
  return run(process.execPath, [name], { cwd: writeFiles(folder, { [name]: text }), timeout: 30_000 });
}
