import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { WebSocket } from 'ws';
import { findProgram, makeFolder, start, until } from './machine.js';

export const CHROMIUM = findProgram('CHROMIUM', 'chromium', 'chromium-browser', 'google-chrome');
export const QUIET_FLAGS = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--disable-gpu',
  '--no-first-run',
];

/** Drives Chromium over bare CDP. Playwright makes every tab think it is in front, and turns throttling off. */
export async function launchBare() {
  const profile = makeFolder();
  const sandbox = process.getuid?.() === 0 ? ['--no-sandbox'] : [];
  const chromium = start(CHROMIUM, [
    ...QUIET_FLAGS,
    ...sandbox,
    '--headless',
    '--remote-debugging-port=0',
    `--user-data-dir=${profile}`,
    'about:blank',
  ]);
  const [address] = await chromium.printed(/ws:\/\/\S+(?=\n)/);
  const socket = new WebSocket(address);
  await once(socket, 'open');
  socket.on('message', (text) => {
    const { id, result, error } = JSON.parse(text);
    socket.emit(`answer ${id}`, result, error);
  });
  let serial = 0;
  async function call(method, params, sessionId) {
    socket.send(JSON.stringify({ id: ++serial, method, params, sessionId }));
    const [result, error] = await once(socket, `answer ${serial}`);
    if (error) throw new Error(`${method}: ${error.message}`);
    return result;
  }

  return {
    /** Opens a tab in front of the others, which hides them. */
    async open(url) {
      const target = await call('Target.createTarget', { url });
      const { sessionId } = await call('Target.attachToTarget', { ...target, flatten: true });
      const evaluate = async (code) => {
        const expression = typeof code === 'function' ? `(${code})()` : code;
        const { result, exceptionDetails } = await call(
          'Runtime.evaluate',
          { expression, awaitPromise: true, returnByValue: true },
          sessionId,
        );
        if (exceptionDetails) throw new Error(result.description);
        return result.value;
      };
      await until(() =>
        evaluate(`location.href === ${JSON.stringify(url)} && document.readyState === 'complete'`).catch(() => false),
      );
      return {
        evaluate,
        navigate: (to) => call('Page.navigate', { url: to }, sessionId),
        setLifecycle: (state) => call('Page.setWebLifecycleState', { state }, sessionId),
        /** Brings the tab to the front, which hides the others. */
        show: () => call('Target.activateTarget', target),
        async setOffline(offline) {
          const unthrottled = { latency: 0, downloadThroughput: -1, uploadThroughput: -1 };
          await call('Network.enable', {}, sessionId);
          await call('Network.emulateNetworkConditions', { offline, ...unthrottled }, sessionId);
        },
        close: () => call('Target.closeTarget', target),
      };
    },
    countWorkers: async () =>
      (await call('Target.getTargets')).targetInfos.filter(
        ({ type, url }) => type === 'worker' && !url.startsWith('chrome'),
      ).length,
    async close() {
      socket.terminate();
      chromium.kill();
      await chromium.ended;
      rmSync(profile, { recursive: true, force: true, maxRetries: 10 });
    },
  };
}
