// Reads and writes records as text. A write happens only if nobody came first, and is noted in the log.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection } from './connection.js';
import type { Keys } from './keys.js';
import { GRACE } from './outages.js';
import { hasJustStarted, isFull } from './server-checks.js';

/**
 * A write leaves as many entries in the log as would fill so many bytes if all had its size, and at most so many.
 * A replica that falls further behind reads all states again.
 */
const LOG = { bytes: 2_000_000, entries: 2000 };
/** A longer definition stays out of the log. Replicas see that the version has changed, and ask for it. */
const MAX_LOGGED_DEFINITION = 1024;

const COMPARE_AND_SET = `
local states, definitions, log, logCount = unpack(KEYS)
local conflicts, written = {}, {}
for i = 1, #ARGV, 4 do
  local field, expected, state, definition = unpack(ARGV, i, i + 3)
  local stored = redis.call('HGET', states, field) or ''
  if stored == expected and state ~= expected then
    if definition == 'null' then redis.call('HDEL', definitions, field)
    elseif definition ~= '' then redis.call('HSET', definitions, field, definition) end
    if state == '' then redis.call('HDEL', states, field) else redis.call('HSET', states, field, state) end
    local version = '"version":(%d+)'
    if #definition > ${MAX_LOGGED_DEFINITION} and stored:match(version) ~= state:match(version) then definition = '' end
    for _, text in ipairs({ field, state, definition }) do table.insert(written, text) end
  -- A command that is sent again after a reconnect may find its own write.
  elseif stored ~= state then
    table.insert(conflicts, { field, stored, redis.call('HGET', definitions, field) or 'null' })
  end
end
if #written > 0 then
  local writes = cjson.encode(written)
  local kept = math.min(math.ceil(${LOG.bytes} / #writes), ${LOG.entries})
  redis.call('XADD', log, 'MAXLEN', '~', kept, '*', 'count', redis.call('INCR', logCount), 'writes', writes)
end
return conflicts`;

/** A record as text. `state` is empty if there is none. `definition` is `null` for none, and empty for "as before". */
export interface RecordText {
  /** The task's id, encoded. */
  field: string;
  state: string;
  definition: string;
}

/** A write that happens only if the stored state is `expected`. If `state` is the same, it only compares. */
export type Write = RecordText & { expected: string };

type WithScript = { tickwellCompareAndSet(...texts: (string | string[])[]): Promise<[string, string, string][]> };

export class Records {
  readonly #connection: Connection;
  readonly #keys: Keys;

  constructor(connection: Connection, keys: Keys) {
    this.#connection = connection;
    this.#keys = keys;
    connection.commands.defineCommand('tickwellCompareAndSet', { numberOfKeys: 4, lua: COMPARE_AND_SET });
  }

  /** Resolves when a command would be sent at once, and not wait in the client. After a close, that is never. */
  async whenConnected(): Promise<void> {
    const { commands } = this.#connection;
    if (commands.status !== 'ready') await new Promise((resolve) => commands.once('ready', resolve));
  }

  /** Makes the writes and logs them. For each that did not find what it expected, it gives what is stored, by field. */
  async write(writes: Write[]): Promise<Map<string, RecordText>> {
    const { commands } = this.#connection;
    const { states, definitions, log, logCount } = this.#keys;
    // A Redis that is full lets a script go on if its first write deletes something, so removals come first.
    writes.sort((a, b) => Number(b.definition === 'null') - Number(a.definition === 'null'));
    const texts = writes.flatMap(({ field, expected, state, definition }) => [field, expected, state, definition]);
    const work = (commands as unknown as WithScript).tickwellCompareAndSet(states, definitions, log, logCount, texts);
    const conflicts = await this.#connection.writing(work);
    return new Map(conflicts.map(([field, state, definition]) => [field, { field, state, definition }]));
  }

  /** A Redis that is empty, or has just started, may have lost what other replicas know, such as that a task has run. */
  async waitForWriteBacks(): Promise<void> {
    const { commands } = this.#connection;
    const isEmpty = !(await commands.exists(this.#keys.logCount));
    // Replicas that have stayed connected take this entry for a gap in the log.
    if (isEmpty) await commands.xadd(this.#keys.log, '*', 'count', 0, 'writes', '[]');
    if (isEmpty || (await hasJustStarted(commands))) await sleep(GRACE);
  }

  /** Rejects unless Redis takes writes. If it is full, the log is given up first, since replicas can do without it. */
  async makeRoom(): Promise<void> {
    const { commands } = this.#connection;
    const { log, logCount } = this.#keys;
    const tryWrite = () => this.#connection.patiently(commands, commands.setnx(logCount, 0));
    await tryWrite().catch((error) => {
      if (!isFull(error)) throw error;
      return commands.xtrim(log, 'MAXLEN', 0).then(tryWrite);
    });
  }

  /** The text of every state, by field. */
  async readStates(): Promise<Map<string, string>> {
    const { commands } = this.#connection;
    const states = new Map<string, string>();
    let cursor = '0';
    do {
      const work = commands.hscan(this.#keys.states, cursor, 'COUNT', 1000);
      const [next, texts] = await this.#connection.patiently(commands, work);
      for (let i = 0; i < texts.length; i += 2) states.set(texts[i] as string, texts[i + 1] as string);
      cursor = next;
    } while (cursor !== '0');
    return states;
  }
}
