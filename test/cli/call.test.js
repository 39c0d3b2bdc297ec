import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { findProgram, ROOT } from '../support/machine.js';
import { prepareProjects, TOKEN } from './support.js';

const project = prepareProjects();
const projectWithWs = prepareProjects('ws@8');
const JOB = { 'a.mjs': "export default { every: '1h', callback() {} };" };

it('has a help that fits on a screen', async () => {
  const { code, out } = await project().call(['run', '--help']);
  const lines = out.trimEnd().split('\n');
  expect(code).toBe(0);
  expect(out).toContain('tickwell once FOLDER ID');
  expect(lines.length).toBeLessThanOrEqual(24);
  expect(lines.filter(({ length }) => length > 80)).toEqual([]);
});

it("prints the package's version", async () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(await project().call(['--version'])).toEqual({ code: 0, out: `${version}\n`, err: '' });
});

function expectOneLine(result, code, text) {
  expect(result).toEqual({ code, out: '', err: expect.stringMatching(/^tickwell: .*\n$/) });
  expect(result.err).toMatch(text);
}

describe('a wrong call gets one line, and the exit code 2', () => {
  it.each([
    [[], 'A command is missing. Use run, list, once, next, or see tickwell --help.'],
    [['constructor'], 'There is no command "constructor"'],
    [['run'], 'FOLDER is missing. Write tickwell run FOLDER.'],
    [['once', 'jobs'], 'ID is missing'],
    [['list', 'jobs', 'more'], '"more" is one word too many'],
    [['run', 'jobs', '--stat', 'x'], 'run has no option --stat. Use --state, --dashboard, --json.'],
    [['list', 'jobs', '--dashboard', '1'], 'list has no option --dashboard'],
    [['run', 'jobs', '--state'], '--state needs a value. Write --state FILE.'],
    [['run', 'jobs', '--state', '--json'], '--state needs a value'],
    [['run', 'jobs', '--state', '-h'], '--state needs a value'],
    [['run', 'jobs', '--state', 'data/'], '--state needs a file, such as data/state.json.'],
    [['list', 'jobs', '--json=false'], '--json takes no value'],
    [['run', 'jobz'], /There is no folder .*jobz\. Give the folder/],
    [['run', 'jobs/a.mjs'], 'There is no folder'],
    [['run', '.'], '. has no job. Add a file such as'],
    [['once', 'jobs', 'b\n\x1b[2J'], 'jobs has no job "b [2J". Use a.'],
    [['run', 'jobs', '--dashboard', 'http'], '--dashboard is "http", but must be a port'],
    [['run', 'jobs', '--dashboard', '70000'], 'must be a port'],
    [['run', 'jobs', '--dashboard', '0'], 'needs a secret of 16 characters or more in TICKWELL_TOKEN'],
    [['next', '0', '3', 'jobs'], 'The pattern needs quotes'],
    [['next', '61 * * * *'], '61'],
    [['next', '@daily', '--timezone', 'Mars'], 'like "Europe/Berlin"'],
    [['next', '@daily', '--count', '-1'], '--count is "-1", but must be a whole number from 1 to 1000.'],
  ])('%j', async (args, text) => expectOneLine(await project(JOB).call(args), 2, text));
});

describe('what keeps the jobs from starting gets one line, and the exit code 1', () => {
  const env = { TICKWELL_TOKEN: TOKEN };

  it.each([
    ['a syntax error', 'export default {\n  every: ;\n};', /Cannot load .*b\.mjs: .*\b2\b/],
    ['a throw', "throw new Error('no\\nconfig');", /Cannot load .*b\.mjs: no config/],
    ['a wrong option', "export default { evry: '1h', callback() {} };", 'Did you mean "every"?'],
    ['an id that is taken', "export default { id: 'a', every: '1h', callback() {} };", /"a".*Two job files/],
    ['a period under a tick', 'export default { every: 100, callback() {} };', 'The command ticks once a second'],
    ['a wait that never ends', 'await new Promise(() => {});', 'a promise that nothing will settle'],
  ])('%s in a job', async (_, text, message) => {
    expectOneLine(await project({ ...JOB, 'b.mjs': text }).call(['run', 'jobs']), 1, message);
  });

  it('a state file that cannot be written', async () => {
    const result = await project(JOB).call(['run', 'jobs', '--state', 'jobs/a.mjs/state.json']);
    expectOneLine(result, 1, /Cannot load .*state\.json.*choose another path/);
  });

  it.each(['run', 'list'])('a state file of another program, for %s', async (command) => {
    expectOneLine(await project(JOB).call([command, 'jobs', '--state', 'jobs/a.mjs']), 1, /Cannot load .*a\.mjs/);
  });

  it('a missing ws', async () => {
    expectOneLine(await project(JOB).call(['run', 'jobs', '--dashboard', '0'], { env }), 1, 'npm install ws');
  });

  it('a port in use', async () => {
    const server = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => server.close());
    await once(server, 'listening');
    const result = await projectWithWs(JOB).call(['run', 'jobs', '--dashboard', `${server.address().port}`], { env });
    expectOneLine(result, 1, /the port is in use.*choose another port/);
  });
});

it.runIf(existsSync('/dev/full'))('says so if its output is lost', async () => {
  expectOneLine(await project(JOB).call(['-c', '"$BIN" list jobs > /dev/full'], { program: 'sh' }), 1, 'ENOSPC');
});

/** util-linux's `script` runs a command on a terminal. */
describe.runIf(process.platform === 'linux' && findProgram('SCRIPT', 'script'))('on a terminal', () => {
  it.each([
    [{}, '\x1b[32msucceeded\x1b[39m'],
    [{ NO_COLOR: '1' }, 'a succeeded after'],
  ])('with the environment %j, it prints %j', async (env, text) => {
    const args = ['-qec', '"$BIN" once jobs a', '/dev/null'];
    expect((await project(JOB).call(args, { program: 'script', env })).out).toContain(text);
  });
});
