import { readOptions, readText } from '../../core/input/readers.js';
import type { TaskTimer } from '../../index.js';
import { extensionOf, readTimer } from '../shared/timer.js';
import { createFleet, type Fleet } from './fleet.js';
import { readAddress } from './redis/address.js';
import { Connection } from './redis/connection.js';
import { keysOf } from './redis/keys.js';
import { loadPeers } from './redis/peers.js';
import { Replica } from './replica/replica.js';

export type { ListedDefinition, ListedTask } from './tasks/listing.js';
export type { FleetTaskChanges, FleetTaskOptions } from './tasks/options.js';
export type { Outcome as ListedRun } from './tasks/record.js';
export type { Fleet };

/** What `joinFleet` takes. */
export interface FleetOptions {
  /** Replicas with the same name on the same Redis form one fleet. */
  name: string;
  /** A `redis://` URL, the options of ioredis, or an ioredis client or Cluster, which is copied and left open. */
  connection: string | object;
}

/** Makes a timer one replica of a fleet. Needs the packages `bullmq` and `ioredis`. */
export async function joinFleet(timer: TaskTimer, options: FleetOptions): Promise<Fleet> {
  readTimer(timer, 'joinFleet: timer');
  const given = readOptions(options, 'joinFleet', { name: readText, connection: (value) => value });
  const name = readText(given.name, 'joinFleet: name');
  const address = readAddress(given.connection, 'joinFleet: connection');
  const { bullmq, clients } = await loadPeers();
  const connection = await Connection.open(clients, address, extensionOf(timer).reportError);
  const replica = new Replica(timer, bullmq, connection, keysOf(name));
  await connection.opening(replica.start()).catch((error) => {
    replica.stop();
    throw error;
  });
  return createFleet(timer, replica, connection);
}
