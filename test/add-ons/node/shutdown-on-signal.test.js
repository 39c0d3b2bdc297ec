import { createServer } from 'node:http';
import { describe, expect, it } from 'vitest';
import { connect } from '../../../src/add-ons/remote/client.js';
import { makeApp } from './app.js';

const { folderWith, load, programFile, startProcess, startProgram } = makeApp('signal-exit', 'signal-exit3');
const lib = await load();
const PATIENT = { grace: '1h', timeout: '1h' };

/** The text of a program's function that starts a timer, with one run that ends `ms` after the timer has stopped. */
const START_TIMER = `
  function startTimer(name, ms, { shutdownOnSignal } = lib, options = {}) {
    const timer = new TaskTimer().add({ id: name, every: '1h', lead: true, callback: () =>
      new Promise((resolve) => timer.once('stopped', () => setTimeout(resolve, ms))) });
    timer.on('taskEnd', ({ run }) => console.log(name, run.aborted ? 'was cut off' : 'ended'));
    shutdownOnSignal(timer, options);
    return timer.start();
  }`;

/** Starts a program that would never end by itself, and sends it SIGTERM. Gives its exit code and its lines. */
async function terminate(body, options) {
  const child = startProgram(`${START_TIMER}; setInterval(() => {}, 99); ${body}; console.log('ready');`, options);
  await child.printed(/ready/);
  child.kill('SIGTERM');
  return [await child.ended, ...child.output.trim().split('\n').slice(1)];
}

describe.concurrent('shutdownOnSignal', () => {
  const service = (options, work, more = '') =>
    startProgram(`
        const timer = new TaskTimer(5).on('stopped', () => console.log('stopped')).on('taskEnd', ({ run }) => console.log('aborted', run.aborted));
        const undo = lib.shutdownOnSignal(timer, ${JSON.stringify(options)});
        setInterval(() => {}, 99); ${more};
        timer.add(({ signal }) => new Promise((resolve) => { console.log('ready'); ${work} })).start();`);

  it.each([
    ['SIGINT', {}, `timer.on('stopped', () => setTimeout(resolve, 50))`, 0, /aborted false/],
    ['SIGTERM', { grace: 20 }, 'signal.onabort = resolve', 0, /aborted true/],
    ['SIGTERM', { grace: 20, timeout: 50 }, '', 1, /gave up after 50 ms on the runs of "task1"/],
  ])('on %s with %j, ends the process once the run has', async (signal, options, work, code, output) => {
    const child = service(options, work);
    await child.printed(/ready/);
    child.kill(signal);
    expect(await child.ended).toBe(code);
    expect(child.output).toMatch(output);
  });

  it.each([
    [{}, { grace: 5000, timeout: 9000 }],
    [{ grace: 0 }, { grace: 0, timeout: 9000 }],
    [{ grace: '30s' }, { grace: 30_000, timeout: 34_000 }],
    [
      { grace: '30s', timeout: '1m' },
      { grace: 30_000, timeout: 60_000 },
    ],
  ])('with %j, shuts down with %j', async (options, limits) => {
    const body = `const timer = new TaskTimer(); timer.shutdown = async (limits) => console.log(JSON.stringify(limits));
      lib.shutdownOnSignal(timer, ${JSON.stringify(options)})`;
    expect(await terminate(body)).toEqual([0, JSON.stringify(limits)]);
  });

  it('exits at once on a second signal', async () => {
    const child = service(PATIENT, '', `timer.on('stopped', () => setTimeout(console.log, 600, 'a while later'))`);
    await child.printed(/ready/);
    child.kill('SIGINT');
    await child.printed(/a while later/);
    child.kill('SIGINT');
    expect(await child.ended).toBe(130);
  });

  it('leaves the end to another handler, if there is one', async () => {
    const child = service(
      { grace: 0 },
      'signal.onabort = resolve',
      `process.once('SIGTERM', () => setTimeout(() => process.exit(7), 600))`,
    );
    await child.printed(/ready/);
    child.kill('SIGTERM');
    expect(await child.ended).toBe(7);
  });

  it('can be undone', async () => {
    const child = service({}, '', 'undo()');
    await child.printed(/ready/);
    child.kill('SIGTERM');
    expect(await child.ended).toBe('SIGTERM');
  });

  it('says why it ends a process that another handler has left open', async () => {
    expect(await terminate(`startTimer('a', 0, lib, { timeout: 1000 }); process.on('SIGTERM', () => {})`)).toEqual([
      1,
      'a ended',
      expect.stringMatching(/still alive 1000 ms after SIGTERM\. The app has its own listener/),
    ]);
  });

  it("keeps the app's exit code", async () => {
    expect(await terminate(`startTimer('a', 0); process.exitCode = 3`)).toEqual([3, 'a ended']);
  });
});

describe.concurrent('shutdownOnSignal beside others', () => {
  it.each([
    ['the slower is first', `startTimer('slow', 500); startTimer('quick', 0)`],
    ['the slower is last', `startTimer('quick', 0); startTimer('slow', 500)`],
    ['one is from another copy', `startTimer('quick', 0); startTimer('slow', 500, await import('tickwell/node'))`],
  ])('waits for two timers when %s', async (_, body) => {
    expect(await terminate(body, { format: 'CJS' })).toEqual([0, 'quick ended', 'slow ended']);
  });

  it('can be called twice for one timer', async () => {
    expect(await terminate(`lib.shutdownOnSignal(startTimer('a', 50))`)).toEqual([0, 'a ended']);
  });

  it("lets one timer's runs end though another has timed out", async () => {
    const [code, ...lines] = await terminate(`startTimer('slow', 500); startTimer('stuck', 1e6, lib, { timeout: 20 })`);
    expect([code, lines.at(-1)]).toEqual([1, 'slow ended']);
  });

  const HOOKS = {
    3: `(await load('signal-exit3'))((code) => console.log('hook', String(code)))`,
    4: `(await load('signal-exit')).onExit((code) => console.log('hook', String(code)))`,
  };
  it.each([[[3]], [[4]], [[3, 4]]])('exits with 0 beside signal-exit %j, whose hooks run', async (versions) => {
    const body = `${versions.map((version) => HOOKS[version]).join(';')}; startTimer('a', 50)`;
    expect(await terminate(body, { format: 'CJS' })).toEqual([0, 'a ended', ...versions.map(() => 'hook 0')]);
  });

  it("still waits for the app's handler beside signal-exit", async () => {
    const body = `${HOOKS[4]}; startTimer('a', 0); process.once('SIGTERM', () => setTimeout(() => process.exit(7), 500))`;
    expect(await terminate(body)).toEqual([7, 'a ended', 'hook 7']);
  });
});

describe.concurrent('a repeated signal', () => {
  it('is one Ctrl-C under npm start', async () => {
    const main = programFile(`${START_TIMER}; startTimer('a', 700); console.log('ready');`);
    // With exec, the shell gives way to Node, as bash does by itself. Then npm's copy of the signal reaches Node.
    const cwd = folderWith({ 'package.json': JSON.stringify({ scripts: { start: 'exec node "$MAIN"' } }) });
    const env = { ...process.env, MAIN: main, npm_config_update_notifier: 'false' };
    const npm = startProcess('npm', ['start', '--silent'], { cwd, env, detached: true });
    await npm.printed(/ready/);
    // A terminal signals the whole process group.
    process.kill(-npm.pid, 'SIGINT');
    expect([await npm.ended, npm.output]).toEqual([0, 'ready\na ended\n']);
  });

  it.each([
    ['at once', ''],
    ['while the thread is blocked', 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 700)'],
  ])('is the same signal if it comes %s', async (_, block) => {
    const body = `startTimer('a', 800).on('stopped', () => { process.kill(process.pid, 'SIGTERM'); ${block} })`;
    expect(await terminate(body)).toEqual([0, 'a ended']);
  });

  it('is a second signal if it is of the other kind', async () => {
    expect(await terminate(`startTimer('a', 1e6).on('stopped', () => process.kill(process.pid, 'SIGINT'))`)).toEqual([
      130,
    ]);
  });
});

describe.concurrent('the option close', () => {
  const closing = (items, more = '') =>
    terminate(`const item = (name, ms) => ({ close: () => new Promise((resolve) => setTimeout(resolve, ms)).then(() => console.log(name)) });
      startTimer('a', 100, lib, { close: ${items}, ${more} })`);

  it('closes each thing in turn, once the runs have ended', async () => {
    expect(await closing(`[item('slow', 300), item('quick', 0)]`)).toEqual([0, 'a ended', 'slow', 'quick']);
  });

  it('takes one thing for a list, and waits for the runs of every timer', async () => {
    const body = `startTimer('a', 0, lib, { close: { close: () => console.log('closed') } }); startTimer('b', 300)`;
    expect(await terminate(body)).toEqual([0, 'a ended', 'b ended', 'closed']);
  });

  it('reports a failure, and closes the rest', async () => {
    expect((await closing(`[{ close() { throw new Error('busy') } }, item('next', 0)]`)).sort()).toEqual([
      1,
      'a ended',
      'next',
      'shutdownOnSignal: close[0].close() failed: busy',
    ]);
  });

  it('names what it was waiting for at the timeout', async () => {
    expect(await closing(`[item('stuck', 1e6)]`, 'timeout: 1500')).toEqual([
      1,
      'a ended',
      expect.stringMatching(/still alive 1500 ms after SIGTERM\. It was waiting for close\[0\]\.close\(\)/),
    ]);
  });

  it('refuses what it cannot close, and changes nothing', () => {
    const [server, listeners] = [createServer(), process.listenerCount('SIGTERM')];
    expect(() => lib.shutdownOnSignal(new lib.TaskTimer(), { close: [server, () => {}] })).toThrow(
      /close\[1\] is a function, but must be an object with close\(\), such as the server that app\.listen\(\) gives/,
    );
    expect([server.listenerCount('request'), process.listenerCount('SIGTERM')]).toEqual([0, listeners]);
  });

  it('lets go of a server when it is undone', () => {
    const server = createServer();
    lib.shutdownOnSignal(new lib.TaskTimer(), { close: [server] })();
    expect(server.listenerCount('request')).toBe(0);
  });

  it.for([
    ['by itself', ''],
    ['when it is in the list', 'lib.shutdownOnSignal(timer, { close: [remote] })'],
    [
      'when the app closes it',
      `process.once('SIGTERM', async () => { await timer.drain(); setImmediate(() => remote.close()); })`,
    ],
  ])('lets remote control answer a command in flight %s', async ([, closing], { onTestFinished }) => {
    const token = 'a token for the tests';
    const child = startProgram(`
      const timer = new TaskTimer().add({ id: 'a', every: '1h', callback: () => new Promise((resolve) => {
        console.log('running');
        timer.once('stopped', () => setTimeout(resolve, 400));
      }) }).start();
      const remote = await (await load('tickwell/remote')).expose(timer, { token: '${token}', port: 0 });
      lib.shutdownOnSignal(timer);
      ${closing};
      console.log(remote.url);`);
    const client = await connect((await child.printed(/ws:\S+/))[0], { token });
    onTestFinished(() => client.close());
    const reply = client.runNow('a');
    await child.printed(/running/);
    child.kill('SIGTERM');
    expect([await reply, await child.ended]).toMatchObject([{ reason: 'manual', aborted: false }, 0]);
  });

  it("does not take a remote client on the app's server for a reply", async ({ onTestFinished }) => {
    const token = 'a token for the tests';
    const child = startProgram(`
      const timer = new TaskTimer().start();
      const server = (await load('node:http')).createServer().listen(0, '127.0.0.1');
      await (await load('node:events')).once(server, 'listening');
      const remote = await (await load('tickwell/remote')).expose(timer, { token: '${token}', server });
      lib.shutdownOnSignal(timer, { close: [server, remote] });
      console.log('ws://127.0.0.1:' + server.address().port + '/tickwell');`);
    const client = await connect((await child.printed(/ws:\S+/))[0], { token });
    onTestFinished(() => client.close());
    child.kill('SIGTERM');
    expect(await child.ended).toBe(0);
  });
});
