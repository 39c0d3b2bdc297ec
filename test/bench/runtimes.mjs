// npm run runtimes: installs other runtimes from npm into a scratch folder, and runs the packed package on each.
// The script build runs in Firefox, if that is on PATH.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { copyFileSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { findProgram, makeFolder, ROOT, run, start, writeFiles } from '../support/machine.js';
import { installPacked, npmInstall } from '../support/package.js';

const { platform, arch } = process;
const RUNTIMES = [
  [`node-${platform}-${arch}@22`, 'node'],
  [`node-${platform}-${arch}@24`, 'node'],
  [`@oven/bun-${platform}-${arch === 'arm64' ? 'aarch64' : arch}`, 'bun'],
  [`@deno/${platform}-${arch}${platform === 'linux' ? '-glibc' : ''}`, 'deno', 'run', '-A'],
];
const SMOKE = join(ROOT, 'test/bench/smoke.mjs');

const packed = await installPacked('ws@8');
copyFileSync(SMOKE, join(packed.folder, 'smoke.mjs'));
writeFiles(packed.folder, {
  'job.mjs': 'export default ({ data }) => data + 1;',
  'jobs/a.mjs': "export default { every: '1h', callback() {} };",
  'main.mjs': `
    import { checkCore, checkServer } from './smoke.mjs';
    const entries = ['', '/lite', '/cron', '/extras', '/node', '/remote', '/remote/client'];
    const lib = Object.assign({}, ...(await Promise.all(entries.map((entry) => import('tickwell' + entry)))));
    console.log([await checkCore(lib), await checkServer(lib)].flat().join(', '));`,
});
for (const [name, binary, ...args] of RUNTIMES) {
  const folder = makeFolder();
  await npmInstall(folder, name);
  const file = readdirSync(folder, { recursive: true }).find(
    (path) => path.endsWith(`/${binary}`) && !path.includes('include'),
  );
  const options = {
    cwd: packed.folder,
    timeout: 60_000,
    env: { ...process.env, DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' },
  };
  const version = (await run(join(folder, file), ['--version'], options)).match(/\d+\.\d+\.\d+/)[0];
  const output = await run(join(folder, file), [...args, 'main.mjs'], options);
  // It throws unless the job has succeeded.
  await run(join(folder, file), [...args, 'node_modules/tickwell/dist/cli.js', 'once', 'jobs', 'a'], options);
  console.log(`${binary} ${version}: ${output.trim()}, tickwell once`);
  if (output.includes('FAILED')) process.exitCode = 1;
  rmSync(folder, { recursive: true });
}
packed.remove();

const firefox = findProgram('FIREFOX', 'firefox-esr', 'firefox');
assert(firefox, 'Firefox is not installed.');
const PAGES = {
  '/': `<script src="/lib.js"></script><script type="module">
    import { checkCore, checkPage } from '/smoke.js';
    fetch('/', { method: 'POST', body: [await checkCore(tickwell), await checkPage(tickwell)].flat().join(', ') });</script>`,
  '/lib.js': readFileSync(join(ROOT, 'dist/tickwell.full.min.js')),
  '/smoke.js': readFileSync(SMOKE),
};
const server = createServer(async (request, response) => {
  if (request.method === 'POST') server.emit('report', await text(request));
  response
    .writeHead(200, { 'content-type': request.url === '/' ? 'text/html' : 'text/javascript' })
    .end(PAGES[request.url]);
}).listen(0, '127.0.0.1');
await once(server, 'listening');
// Firefox's own background requests go to the page's server as a proxy, and no further.
const { port } = server.address();
const proxy = { type: 1, http: '127.0.0.1', http_port: port, ssl: '127.0.0.1', ssl_port: port, failover_direct: false };
const profile = writeFiles(makeFolder(), {
  'user.js': Object.entries(proxy)
    .map(([key, value]) => `user_pref("network.proxy.${key}", ${JSON.stringify(value)});`)
    .join('\n'),
});
server.prependListener('request', (request) => request.url.startsWith('/') || (request.method = 'GET'));
const browser = start(firefox, ['--headless', '--no-remote', '--profile', profile, `http://127.0.0.1:${port}/`]);
try {
  const [report] = await once(server, 'report', { signal: AbortSignal.timeout(60_000) });
  console.log(`${(await run(firefox, ['--version'])).trim()}: ${report}`);
  if (report.includes('FAILED')) process.exitCode = 1;
} finally {
  browser.kill();
  await browser.ended;
  server.close().closeAllConnections();
  rmSync(profile, { recursive: true, force: true, maxRetries: 10 });
}
