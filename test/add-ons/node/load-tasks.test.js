import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, it } from 'vitest';
import { captureConsole } from '../../support/setup.js';
import { FORMATS, makeApp } from './app.js';

const { folderWith, load, startProgram } = makeApp('tsx');
const DAY = 86_400_000;
const DAILY = `export default { every: '1d', callback() {} }`;

describe.each(FORMATS)('loadTasks as %s', (format) => {
  let lib;
  beforeAll(async () => {
    lib = await load(format);
  });
  const tasksIn = async (files) => new lib.TaskTimer().add(await lib.loadTasks(folderWith(files))).tasks;
  const refusalOf = (files) => lib.loadTasks(folderWith(files)).catch((error) => error);

  it('loads modules in name order, and passes over the rest', async () => {
    captureConsole('warn');
    const folder = folderWith({
      'b #1.mjs': 'export default { every: "5s", callback() {} }',
      'a.daily.cjs': 'module.exports = () => {}',
      'ç.js': 'module.exports = { id: "named", callback() {} }',
      ...Object.fromEntries(
        ['notes.md', '._a.js', '_shared.js', 'old.js/x.js', 'types.d.ts'].map((name) => [name, '!']),
      ),
    });
    const timer = new lib.TaskTimer().add(await lib.loadTasks(pathToFileURL(folder)));
    expect(timer.tasks.map(({ id, every }) => [id, every])).toEqual([
      ['a.daily', undefined],
      ['b #1', 5000],
      ['named', undefined],
    ]);
  });

  it.each([
    ['export default {', /Unexpected end/],
    ['export const a = 1', /must export the options/],
    ['export default { every: "soon", callback() {} }', /every is "soon"/],
  ])('names the file of a broken module: %s', async (text, cause) => {
    const error = await lib.loadTasks(folderWith({ 'broken.mjs': text })).catch((thrown) => thrown);
    expect(error).toMatchObject({ code: 'LOAD_FAILED', message: expect.stringContaining('broken.mjs') });
    expect(error.message).toMatch(cause);
  });

  it.each([
    ['named exports beside a function', 'a.mjs', `export const every = '1d', other = 1; export default () => 'ran'`],
    ['named exports beside a callback', 'a.mjs', `export const every = '1d'; export default { callback: () => 'ran' }`],
    ['named exports alone', 'a.mjs', `export const every = '1d'; export const callback = () => 'ran'`],
    ['properties of a function', 'a.cjs', `module.exports = Object.assign(() => 'ran', { every: '1d' })`],
    [
      'compiled exports',
      'a.cjs',
      `Object.defineProperty(exports, '__esModule', { value: true }); exports.every = '1d'; exports.default = () => 'ran'`,
    ],
    [
      'a function beside a helper named like an option',
      'a.mjs',
      `export const every = '1d', delay = () => {}; export default () => 'ran'`,
    ],
    [
      'a whole task beside a constant named like an option',
      'a.mjs',
      `export const rate = 0.2; export default { every: '1d', callback: () => 'ran' }`,
    ],
    [
      'an instance with a getter',
      'a.mjs',
      `export default new (class { get every() { return '1d' } callback = () => 'ran' })()`,
    ],
    [
      'an instance with a method and state',
      'a.mjs',
      `export default new (class { every = '1d'; start = 'r'; #end = 'an'; callback() { return this.start + this.#end } })()`,
    ],
    [
      'an instance whose method takes done',
      'a.mjs',
      `class Base { callback(task, done) { setTimeout(done, 0, null, 'ran') } } export default new (class extends Base { every = '1d' })()`,
    ],
  ])('reads %s', async (_, name, text) => {
    const [task] = await tasksIn({ [name]: text });
    expect([task.id, task.every, (await task.runNow()).result]).toEqual(['a', DAY, 'ran']);
  });

  it.each([
    ['evry', `export const evry = '1d'; export default () => {}`],
    ['cron', `export const cron = '0 3 * * *'; export default () => {}`],
    ['interval', 'export default Object.assign(() => {}, { interval: 5000 })'],
    ['options', `export const options = { every: '1d' }; export default () => {}`],
    ['Schedule', `export const Schedule = { next: () => null }; export default () => {}`],
    ['SCHEDULE', `export const SCHEDULE = '0 3 * * *'; export default () => {}`],
    ['schedul', `export const schedul = '0 3 * * *'; export default () => {}`],
    ['pattern', `export const pattern = '0 3 * * *'; export default () => {}`],
    ['config', `export const config = { cron: '0 3 * * *' }; export default () => {}`],
    ['evry', 'export const evry = 86400000; export default () => {}'],
    [
      'every',
      `import { Task } from 'tickwell'; export const every = '1d'; export default new Task({ id: 'a', callback() {} })`,
    ],
    ['every', `export default new (class { static every = '1d'; callback() {} })()`],
  ])('warns that a job runs on every tick, since its %s is not read', async (name, text) => {
    const warnings = captureConsole('warn');
    await tasksIn({ 'a.mjs': text });
    expect(warnings).toEqual([[expect.stringContaining(`"a" runs on every tick, since its file's "${name}"`)]]);
  });

  it.each([
    'export default () => {}',
    'export default { callback() {} }',
    'export const nightly = true, tickDelay = 5; export default () => {}',
  ])('warns that a job with no cadence runs on every tick: %s', async (text) => {
    const warnings = captureConsole('warn');
    await tasksIn({ 'a.mjs': text });
    expect(warnings).toEqual([[expect.stringMatching(/"a" runs on every tick, since its file names no cadence\./)]]);
  });

  it.each([
    ['timezone', `'UTC'`, 'Give it to the schedule, as in cron(pattern, { timezone }).'],
    ['TIME_ZONE', `'UTC'`, 'Give it to the schedule, as in cron(pattern, { timezone }).'],
    ['retries', 3, 'Use the option retry.'],
    ['maxAttempts', 3, 'Use the option retry.'],
    ['timout', 3, 'Use the option timeout.'],
    ['Jitter', 3, 'Use the option jitter.'],
    ['disabled', true, 'Use the option enabled.'],
  ])('warns that %s beside a cadence is ignored, and names the option', async (name, value, remedy) => {
    const warnings = captureConsole('warn');
    await tasksIn({
      'a.mjs': `export const every = '1d', ${name} = ${value}; export default () => {}`,
      'b.mjs': `export const ${name} = ${value}; ${DAILY}`,
    });
    expect(warnings).toEqual(
      ['a', 'b'].map((id) => [`loadTasks: the task "${id}" ignores its file's "${name}". ${remedy}`]),
    );
  });

  it('warns of an option beside a whole task', async () => {
    const warnings = captureConsole('warn');
    await tasksIn({ 'a.mjs': `export const timeout = '5s'; ${DAILY}` });
    expect(warnings).toEqual([[expect.stringContaining('"timeout". Move it into the default export.')]]);
  });

  it('tells a missing folder and a file from an empty folder', async () => {
    const folder = folderWith({ 'notes.md': '' });
    expect(await lib.loadTasks(folder)).toEqual([]);
    await expect(lib.loadTasks(`${folder}/jobs`)).rejects.toMatchObject({
      code: 'LOAD_FAILED',
      message: `Cannot load ${folder}/jobs: there is no such folder (ENOENT).`,
      cause: { code: 'ENOENT' },
    });
    await expect(lib.loadTasks(`${folder}/notes.md`)).rejects.toThrow(/it is not a folder/);
  });

  it('does not warn of a job that says when it runs, or of other exports', async () => {
    const warnings = captureConsole('warn');
    await tasksIn({
      'a.mjs': `export const tickInterval = 1, interval = '5s'; export default () => {}`,
      'b.mjs': `export const every = '1d', timeout = '5s', data = { rate: 2 }, size = '5 MB', limit = 5; export default () => {}`,
      'c.mjs': `import { cron } from 'tickwell/cron';
        export const timezone = 'UTC', retries = 3, name = 'c', date = 1, query = '', entry = '', DATA = [];
        export default { schedule: cron('0 3 * * *', { timezone }), retry: retries, callback() {} }`,
      'd.mjs': `import { Task } from 'tickwell'; export default new Task({ id: 'd', tickInterval: 1, callback() {} })`,
    });
    expect(warnings).toEqual([]);
  });

  it('gives a Task as it is, with its listeners', async () => {
    const task = `new Task({ id: 'own', every: '1d', data: [], callback() {} }).on('taskEnd', ({ task }) => task.data.push('heard'))`;
    const [loaded] = await tasksIn(
      format === 'ESM'
        ? { 'a.mjs': `import { Task } from 'tickwell'; export default ${task}` }
        : { 'a.cjs': `const { Task } = require('tickwell'); module.exports = ${task}` },
    );
    await loaded.runNow();
    expect([loaded.id, loaded.every, loaded.data]).toEqual(['own', DAY, ['heard']]);
  });

  it('passes over tests, declarations, and the source of a compiled file', async () => {
    const others = ['a.test.js', 'a.spec.mjs', 'a.test.ts', 'A.TEST.JS', 'a.d.mts', 'a.mts', 'a.mjs.map'];
    const tasks = await tasksIn({
      'a.mjs': DAILY,
      'smoke-test.mjs': DAILY,
      ...Object.fromEntries(others.map((name) => [name, '!'])),
    });
    expect(tasks.map(({ id }) => id)).toEqual(['a', 'smoke-test']);
  });

  it('reads UTF-8 with a byte order mark', async () => {
    expect((await tasksIn({ 'a.mjs': `\ufeff${DAILY}` }))[0].every).toBe(DAY);
  });

  it.each([
    ['a class', 'a.mjs', 'export default class { callback() {} }', /it exports a class\. Export an instance/],
    ['a class without methods', 'a.mjs', 'export default class Job {}', /it exports a class/],
    [
      'a compiled class',
      'a.cjs',
      'function Job() {} Job.prototype.callback = () => {}; module.exports = Job',
      /it exports a class/,
    ],
    ['a wrong named export', 'a.mjs', `export const every = 'soon'; export default () => {}`, /every is "soon"/],
    [
      'an instance with a misspelt cadence',
      'a.mjs',
      `export default new (class { evry = '1d'; callback() {} })()`,
      /unknown option "evry"/,
    ],
    ['an extension in capitals', 'BACKUP.MJS', DAILY, /lower case\. Rename it to BACKUP\.mjs/],
    ['an extension in mixed case', 'a.Js', DAILY, /lower case\. Rename it to a\.js/],
    ['UTF-16', 'a.mjs', Buffer.from(`\ufeff${DAILY}`, 'utf16le'), /its encoding is UTF-16\. Save it as UTF-8/],
    ['big-endian UTF-16', 'a.cjs', Buffer.from(`\ufeff${DAILY}`, 'utf16le').swap16(), /UTF-16/],
    ['UTF-16 with no mark', 'a.mjs', Buffer.from(DAILY, 'utf16le'), /UTF-16/],
    ['a file that needs a loader', 'a.tsx', DAILY, /cannot run \.tsx files.*--import tsx/],
  ])('refuses %s, with the cause', async (_, name, content, cause) => {
    const error = await refusalOf({ [name]: content });
    expect(error).toMatchObject({ code: 'LOAD_FAILED', message: expect.stringContaining(name) });
    expect(error.message).toMatch(cause);
  });
});

describe.concurrent('a job that cannot be imported', () => {
  it.each([
    ['a syntax error', { 'a.mjs': '\n\nconst = 1;' }, "Unexpected token '=' (at a.mjs:3)"],
    ['one in CommonJS', { 'a.cjs': '\n\nconst = 1;' }, "Unexpected token '=' (at a.cjs:3)"],
    ['one in a file that it imports', { 'a.mjs': 'import "./lib/b.mjs"', 'lib/b.mjs': '\n}' }, '(at lib/b.mjs:2)'],
    ['a missing export', { 'a.mjs': '\nimport { nothing } from "node:fs"' }, "named 'nothing' (at a.mjs:2)"],
    ['a missing package', { 'a.cjs': '\nrequire("nothing")' }, 'a.cjs (at a.cjs:2)'],
    ['a wrong name', { 'a.mjs': 'await 0;\nnothing()' }, 'nothing is not defined (at a.mjs:2)'],
    ['bad JSON', { 'a.mjs': '\nJSON.parse("")' }, 'JSON input (at a.mjs:2)'],
    ['a bad pattern', { 'a.mjs': 'import { cron } from "tickwell/cron";\ncron("x")' }, '(at a.mjs:2)'],
    ['a throw in a shared file', { 'a.mjs': 'import "./_b.mjs"', '_b.mjs': '\nnull.x' }, '(at _b.mjs:2)'],
    ['no line, if the error has none', { 'a.mjs': 'throw "text"' }, 'a.mjs: text'],
  ])('has its line named, on one line of text: %s', async (_, files, end) => {
    const child = startProgram(
      `await lib.loadTasks(${JSON.stringify(folderWith(files))}).catch(({ message }) => console.log(message))`,
    );
    await child.ended;
    expect(child.output).toMatch(/^Cannot load .*\/a\.[cm]js: .*\n$/);
    expect(child.output.trim().slice(-end.length)).toBe(end);
  });
});

describe.concurrent('TypeScript jobs', () => {
  const typed = `export const every: string = '1d'; export default function job(): void {}`;
  async function outputOf(files, options) {
    const child = startProgram(
      `const tasks = await lib.loadTasks(${JSON.stringify(folderWith(files))}).catch((error) => console.log(error.message));
      for (const { id, every } of tasks ?? []) console.log(id, every);`,
      options,
    );
    await child.ended;
    return child.output;
  }

  it.each([
    ['ESM', 'module'],
    ['CJS', 'commonjs'],
  ])('load under tsx, as %s', async (format, type) => {
    const files = {
      'package.json': JSON.stringify({ type }),
      'a.ts': typed,
      'b.mts': typed,
      'c.cts': typed,
      'a.test.ts': '!',
      'types.d.ts': '!',
    };
    expect(await outputOf(files, { format, flags: ['--import', 'tsx'] })).toBe('a 1d\nb 1d\nc 1d\n');
  });

  it('have the line of a syntax error named', async () => {
    const output = await outputOf({ 'a.ts': '\n\nconst = 1;' }, { flags: ['--import', 'tsx'] });
    expect(output).toMatch(/^Cannot load .*a\.ts:3:.*\n$/);
  });

  it('are refused with the remedy where nothing can run them', async () => {
    const flags = process.features.typescript ? ['--no-experimental-strip-types'] : [];
    expect(await outputOf({ 'a.ts': typed }, { flags })).toMatch(
      /a\.ts: this process cannot run \.ts files.*--import tsx/,
    );
  });
});
