import { setTimeout as sleep } from 'node:timers/promises';
import { RETRY_DELAY } from './address.js';
import type { Connection } from './connection.js';
import type { RecordText } from './records.js';

/** The ms for which one read waits. */
const BLOCK = 2000;

interface Listener {
  onWrite(text: RecordText): void;
  /** Writes were missed, or Redis has lost some. When this resolves, reading goes on from the end of the log. */
  onGap(): Promise<void>;
  onError(error: unknown): void;
}

type Entry = [id: string, fields: string[]];

/**
 * Follows the log of all replicas' writes until the connection is closed, and resolves once every later write is sure
 * to be heard. The log is a stream rather than a channel, so that the count in each entry shows if one was missed.
 */
export async function followLog(connection: Connection, key: string, listener: Listener): Promise<void> {
  const { commands, blocking } = connection;
  let last = await findEnd();
  follow();

  async function findEnd(): Promise<{ id: string; count: number }> {
    const [newest] = await connection.patiently(commands, commands.xrevrange(key, '+', '-', 'COUNT', 1));
    const [id, [, count]] = newest ?? ['0-0', ['count', '0']];
    return { id, count: Number(count) };
  }

  async function follow(): Promise<void> {
    while (!connection.isClosed) {
      await read().catch((error) => {
        listener.onError(error);
        return sleep(RETRY_DELAY, undefined, { ref: false });
      });
    }
  }

  async function read(): Promise<void> {
    const work = blocking.xread('COUNT', 100, 'BLOCK', BLOCK, 'STREAMS', key, last.id);
    const entries = entriesIn(await connection.patiently(blocking, work));
    if (!entries.length && (await findEnd()).id !== last.id) return skipToEnd();
    for (const [id, [, count, , writes]] of entries) {
      if (Number(count) !== last.count + 1) return skipToEnd();
      last = { id, count: Number(count) };
      const texts = JSON.parse(writes as string);
      for (let i = 0; i < texts.length; i += 3) {
        listener.onWrite({ field: texts[i], state: texts[i + 1], definition: texts[i + 2] });
      }
    }
  }

  async function skipToEnd(): Promise<void> {
    last = await findEnd();
    await listener.onGap();
  }
}

/** The entries of the one stream in a reply. Its shape depends on the protocol and on the client's options. */
function entriesIn(reply: unknown): Entry[] {
  if (!reply) return [];
  return Array.isArray(reply) ? reply[0][1] : (Object.values(reply)[0] as Entry[]);
}
