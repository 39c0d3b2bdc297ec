// Vitest starts a worker for each run, and Stryker makes a run for each mutant. Starting the worker and loading the core
// takes several times as long as a mutant's tests. The core holds all mutants at once, behind a switch, so this pool
// lets one process serve run after run. It is a process, not a thread, so that tests can change its time zone.
import { EventEmitter } from 'node:events';
import { ForksPoolWorker } from 'vitest/node';

/** Bounds what the tests of broken code can leave behind in a process, such as timers that were never stopped. */
const RUNS_PER_PROCESS = 50;

/** A "static" mutant acts while the modules load, so it needs a process in which they have not loaded yet. */
function canShareProcess(project) {
  const { mode, mutantActivation } = project.getProvidedContext();
  return mode === 'mutant' && mutantActivation === 'runtime';
}

/** One run's use of a process. It answers Vitest's "start" and "stop" itself where the process is to carry on. */
class Loan extends EventEmitter {
  name = 'lasting';
  cacheFs = true;
  #project;
  #lent;
  #giveBack;
  #onMessage = (message) => this.emit('message', message);
  #onExit = () => this.emit('exit');

  constructor(project, lent, giveBack) {
    super();
    this.#project = project;
    this.#lent = lent;
    this.#giveBack = giveBack;
  }

  async start() {
    await this.#lent.worker.start();
    this.#lent.worker.on('message', this.#onMessage);
    this.#lent.worker.on('exit', this.#onExit);
  }

  send(message) {
    const answer = (type) => queueMicrotask(() => this.emit('message', { __vitest_worker_response__: true, type }));
    const request = message.__vitest_worker_request__ && message.type;
    if (request === 'stop') return answer('stopped');
    if (request === 'start' && this.#lent.runs++ > 0) return answer('started');
    // The config names this run's tests, and a worker otherwise learns it only at its start.
    if (request === 'run') message.context = { ...message.context, config: this.#project.serializedConfig };
    this.#lent.worker.send(message);
  }

  deserialize(message) {
    return message;
  }

  async stop() {
    this.#lent.worker.off('message', this.#onMessage);
    this.#lent.worker.off('exit', this.#onExit);
    await this.#giveBack();
  }
}

/** A pool, in the form that Vitest's `pool` option takes. */
export function lastingPool() {
  let spare;
  return {
    name: 'lasting',
    createPoolWorker(options) {
      const { project } = options;
      const canShare = canShareProcess(project);
      const lent = (canShare && spare) || { worker: new ForksPoolWorker(options), runs: 0 };
      if (lent === spare) spare = undefined;
      return new Loan(project, lent, async () => {
        const hadStrayError = project.vitest.state.getUnhandledErrors().length > 0;
        if (canShare && !spare && !hadStrayError && lent.runs < RUNS_PER_PROCESS) spare = lent;
        else await lent.worker.stop();
      });
    },
    close: () => spare?.worker.stop(),
  };
}
