import { createHash } from 'node:crypto';
import type { RequestListener, ServerResponse } from 'node:http';
import { isFor } from './http-server.js';

/** The source of a Content Security Policy that admits the page's one script, or its one style sheet. */
function hashOf(page: string, tag: 'script' | 'style'): string {
  const content = page.slice(page.indexOf(`<${tag}>`) + `<${tag}>`.length, page.indexOf(`</${tag}>`));
  return `'sha256-${createHash('sha256').update(content).digest('base64')}'`;
}

/** The page runs its own code alone, talks only to the server that it came from, and cannot be put in a frame. */
function policyOf(page: string): string {
  return [
    "default-src 'none'",
    `script-src ${hashOf(page, 'script')}`,
    `style-src ${hashOf(page, 'style')}`,
    'img-src data:',
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; ');
}

/** Answers with plain text, which a browser shows as it is. */
export function refuseRequest(response: ServerResponse, status: number, why: string): void {
  response.writeHead(status, { 'content-type': 'text/plain; charset=utf-8' }).end(why);
}

/** Gives the function that serves the dashboard at `path`. Anyone may load the page, so it holds nothing of the timer's. */
export async function loadDashboard(path: string): Promise<RequestListener> {
  const { page } = await import('../dashboard/page.js');
  const body = Buffer.from(page);
  const headers = {
    'content-type': 'text/html; charset=utf-8',
    'content-length': body.length,
    'content-security-policy': policyOf(page),
    'cache-control': 'no-cache',
  };
  return (request, response) => {
    const { method } = request;
    if (!isFor(request, path)) refuseRequest(response, 404, `Not found. The dashboard is at ${path}`);
    else if (method !== 'GET' && method !== 'HEAD') response.writeHead(405, { allow: 'GET, HEAD' }).end();
    else response.writeHead(200, headers).end(body);
  };
}
