// All that is known of format 1. Each task had a BullMQ queue, `PREFIX:ID` or `PREFIX:ID@AT`, with two sorted sets
// beside it: `marks`, and the times that were `settled`. It never ran on a Cluster.
import type { Redis } from 'ioredis';
import type { Client } from '../redis/address.js';
import { decode, type Keys } from '../redis/keys.js';
import type { Format1Queue } from '../tasks/record.js';

/** The seconds for which an old queue stays paused. */
const PAUSE_KEPT = 7 * 86_400;

export class Format1 {
  readonly #client: Client;
  readonly #prefix: string;

  constructor(client: Client, keys: Keys) {
    this.#client = client;
    this.#prefix = `${keys.format1Prefix}:`;
  }

  /** The keys of each queue, by its name. */
  async findQueues(): Promise<Map<string, string[]>> {
    const queues = new Map<string, string[]>();
    for await (const keys of (this.#client as Redis).scanStream({ match: `${this.#prefix}*:*`, count: 1000 })) {
      for (const key of keys) {
        const [name = ''] = key.slice(this.#prefix.length).split(':');
        queues.set(name, [...(queues.get(name) ?? []), key]);
      }
    }
    return queues;
  }

  /** Whether a worker of format 1 is connected. BullMQ names their connections. A server may withhold the list. */
  async hasWorkers(): Promise<boolean> {
    const clients = String(await this.#client.client('LIST').catch(() => ''));
    const database = (this.#client.options as { db?: number }).db ?? 0;
    return clients
      .split('\n')
      .some((line) => line.includes(` name=${this.#prefix}`) && line.includes(` db=${database} `));
  }

  /** Whether any queue has one of the short-lived keys that a worker renews: a job's lock, or its last check. */
  async hasSignsOfLife(): Promise<boolean> {
    const keys = [...(await this.findQueues()).values()].flat();
    return keys.some((key) => /:(lock|stalled-check)$/.test(key));
  }

  /** What a queue holds, and the id of its task. */
  async read(name: string): Promise<{ id: string; queue: Format1Queue }> {
    const key = (suffix: string): string => `${this.#prefix}${name}:${suffix}`;
    const [marks, settled, waiting, active] = await Promise.all([
      this.#client.zmscore(key('marks'), 'offered', 'taken', 'busy'),
      this.#client.zrange(key('settled'), '0', '-1'),
      this.#client.lrange(key('wait'), 0, -1),
      this.#client.lrange(key('active'), 0, -1),
    ]);
    const jobs = await Promise.all([...active, ...waiting].map((job) => this.#client.hmget(key(job), 'data', 'stc')));
    const open = jobs
      .flatMap(([data, stalls], index) =>
        data ? { ...JSON.parse(data), wasActive: index < active.length || !!stalls } : [],
      )
      .filter(({ time }) => !settled.includes(`${time}`))
      .sort((a, b) => a.time - b.time);
    const [offered, taken, busy] = marks.map((mark) => (mark === null ? undefined : Number(mark)));
    const [id = '', at] = name.split('@');
    // A job was added before the mark was moved, so the mark can be one step behind.
    const newest = open.length ? Math.max(offered ?? -Infinity, open.at(-1).time) : offered;
    return { id: decode(id), queue: { at: at ? Number(at) : undefined, offered: newest, taken, busy, open } };
  }

  /** Stops a queue for a week, in case a replica of format 1 was only frozen or cut off, and comes back. */
  async pause(name: string): Promise<void> {
    const meta = `${this.#prefix}${name}:meta`;
    await this.#client.multi().hset(meta, 'paused', 1).expire(meta, PAUSE_KEPT).exec();
  }

  /** Deletes the keys of a queue, but for the one that keeps it paused. */
  async delete(keys: string[]): Promise<void> {
    const unused = keys.filter((key) => !key.endsWith(':meta'));
    if (unused.length) await this.#client.unlink(...unused);
  }
}
