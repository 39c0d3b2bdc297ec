import { type ShutdownOnSignalOptions, shutdownOnSignal } from '../add-ons/node/index.js';
import type { TaskTimer } from '../index.js';

/**
 * On SIGINT or SIGTERM, lets the runs finish however long they take. Docker and systemd have a limit of their own, which
 * their users can set, and a second signal ends the process at once.
 */
export function finishOnSignal(timer: TaskTimer, close?: ShutdownOnSignalOptions['close']): void {
  shutdownOnSignal(timer, { grace: '1y', close });
}
