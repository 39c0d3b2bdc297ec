import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** The path of a program: from `variable` if that is set, else the first of `names` on PATH. */
export function findProgram(variable, ...names) {
  const folders = process.env.PATH.split(delimiter);
  const candidates = process.env[variable]
    ? [process.env[variable]]
    : names.flatMap((name) => folders.map((folder) => join(folder, name)));
  return candidates.find(existsSync);
}

export const makeFolder = () => mkdtempSync(join(tmpdir(), 'tickwell-'));

export function writeFiles(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Resolves with the first truthy answer of `check`. */
export async function until(check, limit = 30_000) {
  for (const end = performance.now() + limit; performance.now() < end; await sleep(20)) {
    const answer = await check();
    if (answer) return answer;
  }
  throw new Error(`Still not so after ${limit} ms: ${check}`);
}

/** Starts a program. `output` grows with what it prints, and `ended` resolves with its exit code or signal. */
export function start(file, args, options) {
  const child = spawn(file, args, options);
  child.output = '';
  for (const stream of [child.stdout, child.stderr]) stream?.on('data', (text) => (child.output += text));
  child.ended = once(child, 'close').then(([code, signal]) => code ?? signal);
  child.printed = (pattern) =>
    until(() => child.output.match(pattern)).catch(() =>
      Promise.reject(new Error(`No ${pattern} in: ${child.output}`)),
    );
  return child;
}

/** Runs a program to its end, and returns what it printed. Throws unless it exits with 0. */
export async function run(file, args, options) {
  const child = start(file, args, options);
  const code = await child.ended;
  if (code !== 0) throw new Error(`${file} ${args.join(' ')} ended with ${code}:\n${child.output}`);
  return child.output;
}
