import { EventEmitter } from 'eventemitter3';
import { TaskTimerError } from '../../../core/input/errors.js';
import { conflict, readText } from '../../../core/input/readers.js';
import type { Event } from '../../../index.js';
import type { HistoryEntry } from '../../extras/history/entry.js';
import {
  type Answer,
  type Command,
  MAX_RATE,
  type RemoteEvent,
  type RemoteRun,
  type RemoteTask,
  type ServerMessage,
  type Setup,
  type Snapshot,
  type TaskHealth,
} from '../protocol.js';
import { Connection } from './connection.js';

/** The payload of each event of a client, by name. */
export type RemoteTimerEvents = Record<Event, RemoteEvent> & {
  /**
   * The server has sent the whole state again, for example after a reconnection. `dropped` is the number of events
   * that it left out since the last snapshot, because the timer was too busy or this client too slow.
   */
  snapshot: { name: 'snapshot'; dropped: number };
  /** The connection is lost. The client tries again, unless the error's code is `UNAUTHORIZED`. */
  disconnected: { name: 'disconnected'; error: TaskTimerError };
};

interface Pending {
  resolve(answer: Answer): void;
  reject(error: Error): void;
}

/** The ms between two commands. It keeps the client a fifth below the rate at which the server would drop it. */
const PACE = 1250 / MAX_RATE;
/** After a quiet spell, the commands of this many ms may be sent at once. */
const BURST_TIME = 1000;

/** A timer takes a number as an id, and makes it text. */
const readTaskId = (id: unknown, command: string): string =>
  readText(Number.isFinite(id) ? String(id) : id, `${command}: id`);

/** A client that watches and steers a timer in another process. Its commands reject while it is not connected. */
export class RemoteTimer {
  readonly #emitter = new EventEmitter();
  readonly #pending = new Map<number, Pending>();
  readonly #connection: Connection;
  #summary: Omit<Snapshot, 'tasks'> | undefined;
  #tasks = new Map<string, { task: RemoteTask; health?: TaskHealth }>();
  #setup: Setup | undefined;
  /** The ms by which the timer's clock is ahead of this machine's. */
  #clockOffset = 0;
  #isDown = false;
  #serial = 0;
  #nextSlot = -Infinity;
  /** Commands go out one after another, so that they keep their order. */
  #sending = Promise.resolve();

  constructor(open: () => WebSocket, token: string) {
    this.#connection = new Connection(open, token, {
      onMessage: (message) => this.#receive(message),
      onDown: (error) => {
        const isFinal = !this.#summary || error.code === 'UNAUTHORIZED';
        this.#rejectAll(error);
        if (!this.#isDown || isFinal) this.#emit({ name: 'disconnected', error });
        this.#isDown = true;
        return !isFinal;
      },
    });
  }

  /** The latest known state of the timer and its tasks: what `timer.toJSON()` gives, without the tasks' `data`. */
  get snapshot(): Snapshot {
    return { ...(this.#summary as Snapshot), tasks: Array.from(this.#tasks.values(), ({ task }) => task) };
  }

  /** @internal The time by the timer's clock, in epoch ms. */
  get now(): number {
    return Date.now() + this.#clockOffset;
  }

  /** @internal An older server sends none. */
  get setup(): Setup | undefined {
    return this.#setup;
  }

  /** @internal How a task of the snapshot is doing. An older server does not say. */
  healthOf(id: string): TaskHealth | undefined {
    return this.#tasks.get(id)?.health;
  }

  /** Listens to an event of the timer, or to `snapshot` or `disconnected`. */
  on<K extends keyof RemoteTimerEvents>(name: K, listener: (event: RemoteTimerEvents[K]) => unknown): this {
    this.#emitter.on(name, listener);
    return this;
  }

  /** Removes a listener. If you pass none, it removes all listeners of that event. */
  off<K extends keyof RemoteTimerEvents>(name: K, listener?: (event: RemoteTimerEvents[K]) => unknown): this {
    this.#emitter.off(name, listener);
    return this;
  }

  /** Closes the connection, and does not reconnect. Commands that have not been answered reject. */
  close(): void {
    this.#connection.close();
    this.#rejectAll(new TaskTimerError('CONNECTION_FAILED', 'The client was closed before the server answered.'));
  }

  /** Starts the timer at tick 0. A timer that is running starts over. */
  async start(): Promise<void> {
    await this.#ask('start');
  }

  /** Pauses the timer. */
  async pause(): Promise<void> {
    await this.#ask('pause');
  }

  /** Resumes a paused timer. It does nothing to a stopped one. */
  async resume(): Promise<void> {
    await this.#ask('resume');
  }

  /** Stops the timer. */
  async stop(): Promise<void> {
    await this.#ask('stop');
  }

  /**
   * Runs a task now, and resolves with the run once it has ended. If the run failed, it has an `error`.
   * Resolves with `null` if no run started, because the task is disabled or busy. For a fleet's task it resolves
   * with `null` as soon as the run is queued, since any replica may take it.
   */
  async runNow(id: string): Promise<RemoteRun | null> {
    return (await this.#ask('runNow', readTaskId(id, 'runNow'))).run ?? null;
  }

  /** Lets a disabled task run again. */
  async enable(id: string): Promise<void> {
    await this.#ask('enable', readTaskId(id, 'enable'));
  }

  /** Keeps a task from running until it is enabled again. */
  async disable(id: string): Promise<void> {
    await this.#ask('disable', readTaskId(id, 'disable'));
  }

  /** Gives up a task's runs in flight, as a timeout would. They are not retried, and the task goes on. */
  async abort(id: string): Promise<void> {
    await this.#askNewServer('abort', id);
  }

  /** A task's past runs, newest first, with the stacks of their errors. The server needs the option `history`. */
  async history(id: string): Promise<HistoryEntry[]> {
    return (await this.#askNewServer('history', id)).history ?? [];
  }

  /** @internal A task's next five times, in epoch ms. */
  async nextRuns(id: string): Promise<number[]> {
    return (await this.#askNewServer('nextRuns', id)).nextRuns ?? [];
  }

  /** An older server would close the connection on a command that it does not know. */
  #askNewServer(command: Command['command'], id: string): Promise<Answer> {
    if (!this.#setup) conflict(command, 'the server is too old for this. Upgrade its tickwell');
    return this.#ask(command, readTaskId(id, command));
  }

  #ask(command: Command['command'], task?: string): Promise<Answer> {
    return new Promise((resolve, reject) => {
      if (!this.#connection.isUp)
        throw new TaskTimerError('CONNECTION_FAILED', `Not connected, so ${command} was not sent.`);
      const id = ++this.#serial;
      this.#pending.set(id, { resolve, reject });
      this.#sending = this.#sending.then(() => this.#sendAtPace({ type: 'command', id, command, task }));
    });
  }

  async #sendAtPace(command: Command): Promise<void> {
    if (!this.#pending.has(command.id)) return;
    const now = performance.now();
    this.#nextSlot = Math.max(this.#nextSlot, now - BURST_TIME) + PACE;
    if (this.#nextSlot > now) await new Promise((resolve) => setTimeout(resolve, this.#nextSlot - now));
    if (this.#pending.has(command.id)) this.#connection.send(command);
  }

  #rejectAll(error: Error): void {
    for (const { reject } of this.#pending.values()) reject(error);
    this.#pending.clear();
  }

  #receive(message: ServerMessage): void {
    if (message.now !== undefined) this.#clockOffset = message.now - Date.now();
    if (message.type === 'snapshot') {
      const { tasks, ...summary } = message.snapshot;
      this.#summary = summary;
      this.#tasks = new Map(tasks.map((task, index) => [task.id, { task, health: message.health?.[index] }]));
      this.#setup = message.setup;
      this.#isDown = false;
      this.#emit({ name: 'snapshot', dropped: message.dropped });
    } else if (message.type === 'event') {
      const { name, task } = message.event;
      this.#summary = message.timer;
      // The last run of a removed task may end after another has taken its id.
      if (task && task.status !== 'removed') this.#tasks.set(task.id, { task, health: message.health });
      else if (task && name === 'taskRemoved') this.#tasks.delete(task.id);
      this.#emit(message.event);
    } else if (message.type === 'result') {
      const pending = this.#pending.get(message.id);
      this.#pending.delete(message.id);
      if (message.error) pending?.reject(new TaskTimerError(message.error.code, message.error.message));
      else pending?.resolve(message);
    }
  }

  #emit(event: RemoteTimerEvents[keyof RemoteTimerEvents]): void {
    for (const listener of this.#emitter.listeners(event.name)) {
      (async () => listener(event))().catch((error) => console.error(error));
    }
  }
}
