import { aFunction, conflict, readText } from '../../core/input/readers.js';
import { label, readId } from '../../core/input/task-id.js';
import type { TaskCallback, TaskTimer } from '../../index.js';
import { EXTENSION, type FleetExtension } from './extension.js';
import type { Connection } from './redis/connection.js';
import type { Change } from './redis/draft.js';
import type { Replica } from './replica/replica.js';
import { abort, add, remove, runNow, update } from './tasks/editing.js';
import { detailsOf, type ListedTask, listed } from './tasks/listing.js';
import { type FleetTaskChanges, type FleetTaskOptions, readChanges, readNewTask } from './tasks/options.js';
import type { TaskRecord } from './tasks/record.js';

/** The tasks that a set of replicas share. A call rejects if Redis does not answer within 5 s. */
export interface Fleet {
  /**
   * Adds a task, or replaces it if its options differ from those that were last added. Each of its occurrences runs
   * on one replica: one that has added it with a `callback`, or one that has its `handler`.
   */
  add<TData = unknown>(options: FleetTaskOptions<TData>): Promise<void>;
  /** Names a callback. This replica then takes runs of all tasks with that `handler`, whoever has added them. */
  handle<TData = unknown>(name: string, callback: TaskCallback<TData>): void;
  /** Changes the named options of a task, for all replicas. `null` sets an option back to its default. */
  update<TData = unknown>(id: string, options: FleetTaskChanges<TData>): Promise<void>;
  /** Removes a task from all replicas, and aborts the signals of its runs. */
  remove(id: string): Promise<void>;
  /** Asks for one extra run on any replica that knows the task. It resolves when the run is queued. */
  runNow(id: string): Promise<void>;
  /** Every task of the fleet, in the order of their ids, with its definition, next time and last outcome. */
  list(): Promise<ListedTask[]>;
  /** Lets this replica's runs finish, removes the fleet's tasks from the timer, and closes all connections. */
  close(): Promise<void>;
}

const readCallback = aFunction<TaskCallback>();

export function createFleet(timer: TaskTimer, replica: Replica, connection: Connection): Fleet {
  const { store, knownTasks } = replica;
  const now = (): number => replica.clock.now();
  /** The ids that are being added with a callback, and that Redis has not confirmed yet. */
  const adding = new Set<string>();
  let closing: Promise<void> | undefined;

  function checkOpen(owner: string): void {
    if (closing) conflict(owner, 'the fleet has been closed');
  }

  /** An edit that has not been sent when its call gives up is never made. */
  async function edit(id: string, change: Change): Promise<TaskRecord> {
    checkOpen(label(id));
    let isWanted = true;
    try {
      return await connection.within(store.change(id, (record) => (isWanted ? change(record) : record)));
    } finally {
      isWanted = false;
    }
  }

  function editExisting(id: string, change: Change): Promise<TaskRecord> {
    return edit(id, (record) =>
      record.definition ? change(record) : conflict(label(id), 'the fleet has no such task', 'NO_SUCH_TASK'),
    );
  }

  const extension: FleetExtension = {
    timer,
    ids: () => store.ids,
    get: (id) => detailsOf(id, store.get(id), now(), knownTasks.planOf(id)?.timetable),
    onChange: (listener) => store.onChange(listener),
    abort: async (id) => void (await editExisting(id, abort)),
  };

  return {
    ...{ [EXTENSION]: extension },
    async add(options) {
      const { id, definition, own } = readNewTask(options);
      const checkId = (): void => {
        const isTaken = knownTasks.isTaken(id, own) || (own && adding.has(id));
        if (isTaken) conflict(label(id), 'that id is taken. Use another', 'DUPLICATE_TASK_ID');
      };
      checkId();
      if (own) adding.add(id);
      await edit(id, (record) => add(record, definition, now())).finally(() => own && adding.delete(id));
      checkOpen(label(id));
      checkId();
      knownTasks.join(id, own);
    },
    handle(name, callback) {
      checkOpen('fleet.handle');
      knownTasks.addHandler(readText(name, 'fleet.handle: name'), readCallback(callback, 'fleet.handle: callback'));
    },
    async update(givenId, options) {
      const id = readId(givenId);
      const change = readChanges(id, options);
      await editExisting(id, (record) => update(record, change, now()));
    },
    async remove(givenId) {
      const id = readId(givenId);
      const { state } = await editExisting(id, (record) => remove(record, now()));
      // The task is gone whether or not this succeeds.
      await connection.within(replica.openQueue(id, state.queue).destroy()).catch(replica.outages.report);
    },
    async runNow(givenId) {
      const id = readId(givenId);
      await editExisting(id, (record) => runNow(id, record, now()));
    },
    async list() {
      checkOpen('fleet.list');
      await connection.within(store.sync());
      const tasks = store.ids.sort().flatMap((id) => extension.get(id) ?? []);
      return tasks.map(listed);
    },
    close() {
      closing ??= replica.close();
      return closing;
    },
  };
}
