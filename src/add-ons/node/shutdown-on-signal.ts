import { constants } from 'node:os';
import { readDuration } from '../../core/input/duration.js';
import { readOptions } from '../../core/input/readers.js';
import type { Duration, TaskTimer } from '../../index.js';
import { messageOf } from '../shared/errors.js';
import { markLastShutdown } from '../shared/last-shutdown.js';
import { readTimer } from '../shared/timer.js';
import { type Closable, CloseList, readClosables } from './close-list.js';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** The ms that a process gets to end by itself once its runs have. */
const EXIT_DELAY = 200;
/** The ms in which a repeat of a signal counts as the same one. Under npm, one Ctrl-C arrives twice. */
const REPEAT_WINDOW = 500;
const MAX_TIMEOUT = 2 ** 31 - 1;
const DEFAULT_GRACE = 5000;
/** The ms that aborted runs get by default, and all that comes after them. A child process takes up to 2 s of that. */
const AFTER_GRACE = 4000;

/** The options of `shutdownOnSignal`. */
export interface ShutdownOnSignalOptions {
  /** How long runs may go on before they are aborted. Default: 5 s. */
  grace?: Duration;
  /** How long after the signal the process gives up and exits. Default: 4 s more than `grace`, and at least 9 s. */
  timeout?: Duration;
  /**
   * What to close. An HTTP server or a Fastify app takes no new requests from the signal on, and finishes its replies.
   * Anything else is closed once the runs have ended, and all that is before it in the list is closed.
   */
  close?: Closable | readonly Closable[];
}

/** Marks our signal listeners, so that they find each other, also across copies of tickwell. */
const SHUTDOWN = Symbol.for('tickwell.shutdownOnSignal');

/** The shutdown of one timer. */
interface Shutdown {
  readonly timeout: number;
  /** It is missing in a copy of tickwell that has no option `close`. */
  readonly closeList?: CloseList;
  /** Starts it, unless it has started. Resolves with whether the runs ended in time. */
  start(signal: NodeJS.Signals): Promise<boolean>;
}

/**
 * How many of each signal's listeners belong to the package signal-exit, which many libraries load. They do
 * nothing while another listener exists. Versions 4 and 3 keep these counts in order to recognise each other.
 */
function countSignalExitListeners(): number {
  const emitters = [
    Reflect.get(globalThis, Symbol.for('signal-exit emitter')),
    Reflect.get(process, '__signal_exit_emitter__'),
  ];
  return emitters.reduce((sum, emitter) => sum + (emitter?.count ?? 0), 0);
}

/** Shuts down every timer that listens for the signal, and then sees to it that the process ends. */
async function endProcess(signal: NodeJS.Signals): Promise<void> {
  const listeners = process.listeners(signal);
  const shutdowns: Shutdown[] = listeners.flatMap((listener) => Reflect.get(listener, SHUTDOWN) ?? []);
  const appHasListener = listeners.length > shutdowns.length + countSignalExitListeners();
  const timeout = Math.max(...shutdowns.map((shutdown) => shutdown.timeout));
  const deadline = performance.now() + timeout;

  const endedInTime = await Promise.all(shutdowns.map((shutdown) => shutdown.start(signal)));
  if (endedInTime.includes(false)) process.exit(1);

  const closeLists = shutdowns.flatMap((shutdown) => shutdown.closeList ?? []);
  const giveUp = (): void => {
    const waitingFor = closeLists.find((list) => list.waitingFor)?.waitingFor;
    const cause = waitingFor
      ? `It was waiting for ${waitingFor}.`
      : `The app has its own listener for ${signal}, which must close what is open or call process.exit().`;
    console.error(
      `shutdownOnSignal: the runs have ended, but the process is still alive ${timeout} ms after ${signal}. ${cause}`,
    );
    process.exit(1);
  };
  const lastResort = setTimeout(giveUp, Math.min(Math.max(EXIT_DELAY, deadline - performance.now()), MAX_TIMEOUT));
  const closedWell = await Promise.all(closeLists.map((list) => list.close()));
  if (closedWell.includes(false)) process.exitCode = 1;

  if (appHasListener) {
    lastResort.unref();
    return;
  }
  clearTimeout(lastResort);
  // Listening for a signal has taken its power to end the process, which an open server would now keep alive.
  setTimeout(() => process.exit(), EXIT_DELAY).unref();
}

/**
 * Shuts the timer down on SIGINT or SIGTERM, and ends the process when the runs have ended and all in `close` is
 * closed. Runs that are still going after `grace` are aborted. After `timeout`, or on a second signal, the process exits
 * with a code that is not 0. If your app has its own listener for the signal, the process is left until `timeout` to
 * end by itself. Returns a function that undoes the call.
 *
 * @example
 * shutdownOnSignal(timer, { close: [app.listen(3000), { close: () => pool.end() }] });
 */
export function shutdownOnSignal(timer: TaskTimer, options?: ShutdownOnSignalOptions): () => void {
  readTimer(timer, 'shutdownOnSignal: timer');
  const readers = { grace: readDuration, timeout: readDuration, close: readClosables };
  const {
    grace = DEFAULT_GRACE,
    timeout = Math.max(grace, DEFAULT_GRACE) + AFTER_GRACE,
    close = [],
  } = readOptions(options ?? {}, 'shutdownOnSignal', readers);
  const closeList = new CloseList(close);
  let outcome: Promise<boolean> | undefined;
  let recentSignal: NodeJS.Signals | undefined;

  const forgetSignal = (): void => {
    recentSignal = undefined;
  };
  const start = (signal: NodeJS.Signals): Promise<boolean> => {
    if (outcome) return outcome;
    recentSignal = signal;
    // The immediate lets a repeat that has arrived be heard first, should the thread have been blocked.
    setTimeout(() => setImmediate(forgetSignal), REPEAT_WINDOW).unref();
    markLastShutdown(timer);
    closeList.stopServers();
    outcome = timer.shutdown({ grace, timeout }).then(
      () => true,
      (error) => {
        console.error(messageOf(error));
        return false;
      },
    );
    return outcome;
  };
  const onSignal = (signal: NodeJS.Signals): void => {
    if (!outcome) void endProcess(signal);
    else if (signal !== recentSignal) process.exit(128 + constants.signals[signal]);
  };
  Object.assign(onSignal, { [SHUTDOWN]: { timeout, closeList, start } satisfies Shutdown });

  // Ahead of the app's listeners, so that it still counts those added with `once`.
  for (const signal of SIGNALS) process.prependListener(signal, onSignal);
  return () => {
    for (const signal of SIGNALS) process.off(signal, onSignal);
    closeList.release();
  };
}
