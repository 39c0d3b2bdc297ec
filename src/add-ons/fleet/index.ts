import { conflict, readOptions, readText } from '../../core/input/readers.js';
import { label } from '../../core/input/task-options.js';
import type { TaskTimer } from '../../index.js';
import { missingPeer } from '../shared/errors.js';
import { extensionOf, readTimer } from '../shared/timer.js';
import { Connection, readConnection } from './connection.js';
import { checkFormat, Ledger } from './ledger.js';
import { Member } from './member.js';
import { type FleetTaskOptions, readFleetTask } from './options.js';

interface FleetOptions {
  /** Replicas with the same name on the same Redis form one fleet. */
  name: string;
  /** A `redis://` URL, the options of ioredis, or an ioredis client, which is copied and left open. */
  connection: string | object;
}

interface Fleet {
  /** Adds a task to this replica's timer. Each of its occurrences runs on one of the replicas that have added it. */
  add<TData = unknown>(options: FleetTaskOptions<TData>): Promise<void>;
  /** Lets this replica's runs finish, removes the fleet's tasks from the timer, and closes all connections. */
  close(): Promise<void>;
}

/** Makes a timer one replica of a fleet. Needs the packages `bullmq` and `ioredis`. */
export async function joinFleet(timer: TaskTimer, options: FleetOptions): Promise<Fleet> {
  readTimer(timer, 'joinFleet: timer');
  const given = readOptions(options, 'joinFleet', { name: readText, connection: readConnection });
  const name = readText(given.name, 'joinFleet: name');
  const address = readConnection(given.connection, 'joinFleet: connection');
  const [bullmq, ioredis] = await Promise.all([import('bullmq'), import('ioredis')]).catch(
    missingPeer('tickwell/fleet', 'bullmq ioredis'),
  );
  const extension = extensionOf(timer);
  const connection = new Connection(ioredis.Redis, address, extension.reportError);
  await connection.open(() => checkFormat(connection.redis, name));

  const members = new Set<Member>();
  const follow = (): void => {
    for (const member of members) member.follow();
  };
  const followOne = ({ task }: { task: { id: string } }): void => {
    for (const member of members) if (member.task.id === task.id) member.follow();
  };
  const subscribe = (method: 'on' | 'off'): void => {
    for (const event of ['started', 'paused', 'resumed', 'stopped', 'reset'] as const) timer[method](event, follow);
    for (const event of ['taskRemoved', 'taskCompleted'] as const) timer[method](event, followOne);
  };
  subscribe('on');

  let closing: Promise<void> | undefined;
  const close = async (): Promise<void> => {
    subscribe('off');
    await Promise.all([...members].map((member) => member.close()));
    connection.close();
  };

  return {
    async add(taskOptions) {
      const plan = readFleetTask(taskOptions);
      const { id } = plan.task;
      const checkOpen = (): void => {
        if (closing) conflict(label(id), 'the fleet has been closed');
        if (timer.get(id)) conflict(label(id), 'that id is taken. Use another', 'DUPLICATE_TASK_ID');
      };
      checkOpen();
      const ledger = new Ledger(bullmq, connection, name, plan);
      try {
        await connection.within(ledger.prepare());
        checkOpen();
      } catch (error) {
        await ledger.close();
        throw error;
      }
      const member = new Member({ timer, extension, connection, ledger, plan }, () => members.delete(member));
      members.add(member);
      timer.add(plan.task);
      member.follow();
    },
    close() {
      closing ??= close();
      return closing;
    },
  };
}
