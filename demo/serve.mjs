import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import { buildDashboard } from '../scripts/build/dashboard.mjs';

const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));

/** Serves the demo's pages on loopback: on `port` or, if that is taken, on a free one. */
export async function serveDemo(port = 0) {
  const files = new Map([
    ['/', await buildDashboard({ script: pathOf('dashboard/main.js'), style: pathOf('dashboard/style.css') })],
    ['/minimal.html', await readFile(pathOf('minimal.html'))],
    ['/dist/tickwell.min.js', await readFile(pathOf('../dist/tickwell.min.js'))],
  ]);
  const server = createServer((request, response) => {
    const [path] = request.url.split('?');
    const type = path.endsWith('.js') ? 'text/javascript' : 'text/html';
    if (files.has(path)) response.writeHead(200, { 'content-type': `${type}; charset=utf-8` }).end(files.get(path));
    else response.writeHead(404).end('Not found');
  });
  const listen = (on) => once(server.listen(on, '127.0.0.1'), 'listening');
  await listen(port).catch((error) => (error.code === 'EADDRINUSE' ? listen(0) : Promise.reject(error)));
  return {
    url: `http://127.0.0.1:${server.address().port}/`,
    close: () => server.close().closeAllConnections(),
  };
}
