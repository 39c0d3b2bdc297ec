import { join } from 'node:path';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { start, writeFiles } from '../support/machine.js';
import { installPacked } from '../support/package.js';

export const TOKEN = 'a-secret-of-some-length';

/** Installs the package with `peers` for a file's tests. Gives a function that makes a project with those job files. */
export function prepareProjects(...peers) {
  let packed;
  let serial = 0;
  beforeAll(async () => {
    packed = await installPacked(...peers);
  });
  afterAll(() => packed?.remove());

  return (jobs = {}) => {
    const cwd = writeFiles(join(packed.folder, `project ${++serial}`), { 'jobs/.keep': '' });
    writeFiles(join(cwd, 'jobs'), jobs);
    const bin = join(packed.folder, 'node_modules/.bin/tickwell');

    /** Starts the command, or a `program` that calls it. The child also has what it printed as `out` and `err`. */
    function launch(args, { env, program = bin } = {}) {
      const usual = { PATH: process.env.PATH, TZ: 'UTC', BIN: bin };
      const child = Object.assign(start(program, args, { cwd, env: { ...usual, ...env } }), { out: '', err: '' });
      child.stdout.on('data', (text) => (child.out += text));
      child.stderr.on('data', (text) => (child.err += text));
      onTestFinished(() => child.kill('SIGKILL'));
      return child;
    }
    async function call(args, options) {
      const child = launch(args, options);
      return { code: await child.ended, out: child.out, err: child.err };
    }
    return { cwd, launch, call };
  };
}

/** The lines of a log without their times, and with `N` for each length of time. */
export const linesOf = (log) =>
  log
    .replace(/^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d \+00:00 {2}/gm, '')
    .replace(/[\d.]+ m?s\b/g, 'N')
    .trimEnd()
    .split('\n');

export const objectsOf = (log) => log.trimEnd().split('\n').map(JSON.parse);
