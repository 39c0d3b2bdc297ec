import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { ROOT } from './machine.js';

/** Serves pages on loopback. `page()` gives the address of one that loads the full script, or holds `html`. */
export async function serveSite() {
  const pages = [];
  const server = createServer((request, response) => {
    const script = /\/dist\/tickwell(\.\w+)?\.min\.js$/.exec(request.url);
    const { html, policy } = pages[request.url.slice(1)] ?? {};
    response.setHeader('content-type', `${script ? 'text/javascript' : 'text/html'}; charset=utf-8`);
    if (policy) response.setHeader('content-security-policy', policy);
    response.end(script ? readFileSync(join(ROOT, script[0])) : html);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    page: ({ html = '<script src="/dist/tickwell.full.min.js"></script>', policy } = {}) =>
      `http://127.0.0.1:${server.address().port}/${pages.push({ html, policy }) - 1}`,
    close: () => server.close().closeAllConnections(),
  };
}
