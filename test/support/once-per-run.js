// Lets the test files of one run, each in a process of its own, share what is costly to make.
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { makeFolder, until } from './machine.js';

/** Vitest's global setup: makes the folder that the run shares, and returns the function that removes it. */
export function setup() {
  const folder = makeFolder();
  process.env.TICKWELL_TEST_RUN = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}

function isFirstToMake(folder) {
  try {
    mkdirSync(folder);
    return true;
  } catch (error) {
    if (error.code === 'EEXIST') return false;
    throw error;
  }
}

/** Resolves with a folder that `fill` has filled. The first to ask for `name` does the work, and the others wait. */
export async function oncePerRun(name, fill) {
  // A script that Vitest did not start is a run of its own.
  if (!process.env.TICKWELL_TEST_RUN) process.once('exit', setup());
  const folder = join(process.env.TICKWELL_TEST_RUN, name);
  const outcome = `${folder}.outcome`;
  if (isFirstToMake(folder)) {
    const failure = await fill(folder).then(() => '', String);
    writeFileSync(`${outcome}.draft`, failure);
    renameSync(`${outcome}.draft`, outcome);
  }
  await until(() => existsSync(outcome), 110_000);
  const failure = readFileSync(outcome, 'utf8');
  if (failure) throw new Error(failure);
  return folder;
}
