import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { extname } from 'node:path';

const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css' };
/** Names of plain words and dots, so that no path leaves its folder. */
const SERVED = /^\/(demo(\/dashboard)?|dist|node_modules\/uplot\/dist)\/\w[\w.-]*\.(html|js|css)$/;

/** Serves the demo's pages on loopback: on `port` or, if that is taken, on a free one. */
export async function serveDemo(port = 0) {
  const server = createServer(async (request, response) => {
    const [path] = request.url.split('?');
    // The pages use relative paths, so that any static server on the repository can serve them too.
    const inDemo =
      path === '/' ? '/demo/index.html' : /^\/(demo|dist|node_modules)\//.test(path) ? path : `/demo${path}`;
    const body = SERVED.test(inDemo) && (await readFile(new URL(`..${inDemo}`, import.meta.url)).catch(() => false));
    if (body) response.writeHead(200, { 'content-type': `${TYPES[extname(inDemo)]}; charset=utf-8` }).end(body);
    else response.writeHead(404).end('Not found');
  });
  const listen = (on) => once(server.listen(on, '127.0.0.1'), 'listening');
  await listen(port).catch((error) => (error.code === 'EADDRINUSE' ? listen(0) : Promise.reject(error)));
  return {
    url: `http://127.0.0.1:${server.address().port}/`,
    close: () => server.close().closeAllConnections(),
  };
}
