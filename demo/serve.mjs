import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));

async function bundle(name) {
  const options = { bundle: true, minify: true, write: false, target: 'es2022', loader: { '.html': 'text' } };
  return (await build({ entryPoints: [pathOf(name)], ...options })).outputFiles[0].text;
}

/** The package's dashboard, with the demo's own script and style. */
async function buildDashboard() {
  const [script, style] = await Promise.all(['dashboard/main.js', 'dashboard/style.css'].map(bundle));
  return (await readFile(pathOf('../src/add-ons/remote/dashboard/page.html'), 'utf8'))
    .replace('<!-- style -->', () => `<style>${style}</style>`)
    .replace('<!-- script -->', () => `<script>${script}</script>`);
}

/** Serves the demo's pages on loopback: on `port` or, if that is taken, on a free one. */
export async function serveDemo(port = 0) {
  const files = new Map([
    ['/', await buildDashboard()],
    ['/minimal.html', await readFile(pathOf('minimal.html'))],
    ['/lite.html', await readFile(pathOf('lite.html'))],
    ['/dist/tickwell.lite.min.js', await readFile(pathOf('../dist/tickwell.lite.min.js'))],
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
