#!/usr/bin/env node
// The command `tickwell`.
import { createRequire } from 'node:module';
import { messageOf } from '../add-ons/shared/errors.js';
import { type Call, HELP, readCall, WrongCall } from './call.js';
import { list } from './list.js';
import { next } from './next.js';
import { once } from './once.js';
import { exit, Output, warn } from './output.js';
import { run } from './run.js';

const COMMANDS = { run, list, once, next };

async function carryOut(call: Call): Promise<void> {
  const output = new Output(call.json);
  if (call.command === 'help') output.write(HELP);
  else if (call.command === 'version') output.write(createRequire(import.meta.url)('../package.json').version);
  else await COMMANDS[call.command](call, output);
}

/** Node has run out of work in the middle of a command. */
function onStuck(): void {
  warn('A job waits for a promise that nothing will settle. Mend the job, or give it a timeout.');
  process.exitCode = 1;
}

/** Resolves with whether the process is to stay, as it does once `run` has started. */
async function main(): Promise<boolean> {
  process.once('beforeExit', onStuck);
  try {
    const call = readCall(process.argv.slice(2));
    await carryOut(call);
    return call.command === 'run';
  } catch (error) {
    warn(messageOf(error));
    process.exitCode = error instanceof WrongCall ? 2 : 1;
    return false;
  } finally {
    process.off('beforeExit', onStuck);
  }
}

void main().then((stays) => stays || exit());
