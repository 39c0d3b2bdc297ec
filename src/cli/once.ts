import { setTimeout as sleep } from 'node:timers/promises';
import { outcomeOf } from '../add-ons/shared/outcome.js';
import { type Call, WrongCall } from './call.js';
import { loadJobFolder } from './job-folder.js';
import { logRuns } from './log.js';
import type { Output } from './output.js';
import { finishOnSignal } from './signals.js';

/** A little more than the 2 s that the child process of a run gets after a timeout. */
const CLEAN_UP = 2500;

/** A run that times out ends at once. Exiting then would kill its child process in the middle of cleaning up. */
async function waitForChildren(): Promise<void> {
  const deadline = performance.now() + CLEAN_UP;
  while (process.getActiveResourcesInfo().includes('ProcessWrap') && performance.now() < deadline) await sleep(20);
}

/** `tickwell once`. The timer is never started, so no other job runs. */
export async function once({ operands: [folder = '', id = ''] }: Call, output: Output): Promise<void> {
  const timer = await loadJobFolder(folder);
  const job = timer.get(id);
  if (!job) {
    throw new WrongCall(`${folder} has no job "${id}". Use ${timer.tasks.map((each) => each.id).join(', ')}.`);
  }
  logRuns(timer, output);
  finishOnSignal(timer);
  const run = await job.runNow({ force: true });
  if (!run || outcomeOf(run) !== 'succeeded') process.exitCode = 1;
  if (run?.aborted) await waitForChildren();
}
