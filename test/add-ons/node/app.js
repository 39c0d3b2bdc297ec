import { chmodSync, existsSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { makeFolder, ROOT, start, until, writeFiles } from '../../support/machine.js';
import { IMPORTER, loaderIn, program } from '../../support/package.js';

export const FORMATS = ['ESM', 'CJS'];

/** A folder in which the built package can be loaded by its name. It goes, with its processes, after the file's tests. */
export function makeApp(...packages) {
  const root = writeFiles(makeFolder(), IMPORTER);
  // A test of permissions works in it as another user.
  chmodSync(root, 0o755);
  symlinkSync(ROOT, join(root, 'node_modules/tickwell'));
  for (const name of packages) symlinkSync(join(ROOT, 'node_modules', name), join(root, 'node_modules', name));
  const children = [];
  afterAll(() => {
    for (const child of children) child.kill('SIGKILL');
    rmSync(root, { recursive: true, force: true });
  });

  let serial = 0;
  const folderWith = (files) => writeFiles(join(root, `é #${++serial}`), files);
  const file = (name, text) => join(folderWith({ [name]: text }), name);
  /** A program in which `TaskTimer` and `lib`, the Node add-on, are loaded. */
  const programFile = (body, format = 'ESM') =>
    file(
      ...program(
        format,
        `const { TaskTimer } = await load('tickwell'); const lib = await load('tickwell/node'); ${body}`,
      ),
    );
  function startProcess(...args) {
    children.push(start(...args));
    return children.at(-1);
  }

  return {
    folderWith,
    file,
    programFile,
    startProcess,
    load: (format = 'ESM') => loaderIn(root)(format, 'tickwell', 'tickwell/node', 'tickwell/testing'),
    startProgram: (body, { format, flags = [] } = {}) =>
      startProcess(process.execPath, [...flags, programFile(body, format)], { cwd: root }),
    /** A job that writes its pid beside itself once `setUp` is done, and then does `rest`. */
    tellingJob(setUp, rest) {
      const path = file(
        'job.cjs',
        `module.exports = async ({ signal, run }) => { ${setUp}; require('fs').writeFileSync(__filename + '.pid', '' + process.pid); ${rest} }`,
      );
      const pid = () => until(() => existsSync(`${path}.pid`) && Number(readFileSync(`${path}.pid`, 'utf8')));
      return { path, pid };
    },
  };
}

export const taskOf = ({ TaskTimer }, callback, options) =>
  new TaskTimer({ silentErrors: true }).add({ id: 'job', callback, ...options }).get('job');

export function isAlive(pid) {
  try {
    process.kill(pid, 0);
    // An orphan stays a zombie where nothing reaps it, as in many containers.
    return !(existsSync('/proc/self') && /\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8')));
  } catch {
    return false;
  }
}
