// Every replica keeps a copy of every record. A change is a pure function: it is applied to the copy, and the result
// is written only if Redis still holds what the copy was made from. Otherwise the copy is renewed, and the function
// is applied again. A copy that is newer than what Redis holds shows that Redis has lost writes, and is written back.
import { randomUUID } from 'node:crypto';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { hasExpired, NO_RECORD, type TaskRecord, type TaskState } from '../tasks/record.js';
import { RETRY_DELAY } from './address.js';
import { type Change, type Copy, Draft, Request } from './draft.js';
import { decode, encode } from './keys.js';
import type { Records, RecordText } from './records.js';

/** One command carries the changes of up to so many tasks, or as many as take so many ms to work out. */
const MAX_BATCH = 100;
const MAX_BATCH_TIME = 20;

interface Parts {
  records: Records;
  now(): number;
  onError(error: unknown): void;
}

const NO_COPY: Copy = { record: NO_RECORD, stored: '' };

export class Store {
  readonly #parts: Parts;
  readonly #replicaId = randomUUID().slice(0, 8);
  readonly #copies = new Map<string, Copy>();
  readonly #listeners = new Set<(id: string) => void>();
  #requests = new Map<string, Request[]>();
  #writing: Promise<void> | undefined;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  get ids(): string[] {
    return [...this.#copies.keys()];
  }

  /** This replica's copy, which may be a moment old. */
  get(id: string): TaskRecord {
    return (this.#copies.get(id) ?? NO_COPY).record;
  }

  /** Hears that a record has changed, here or elsewhere. Returns a function that ends it. */
  onChange(listener: (id: string) => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  /** Resolves with the changed record once Redis holds it, however long that takes. Rejects if `change` throws. */
  change(id: string, change: Change): Promise<TaskRecord> {
    return this.#request(id, new Request(change, true));
  }

  /** Like `change`, but it does not ask Redis if the copy needs no change. */
  changeIfNeeded(id: string, change: Change): Promise<TaskRecord> {
    return this.#request(id, new Request(change, false));
  }

  /** Brings every copy up to date, writes back what Redis has lost, and forgets the tasks that were removed long ago. */
  async sync(): Promise<void> {
    const states = await this.#parts.records.readStates();
    const ids = new Set([...this.#copies.keys(), ...[...states.keys()].map(decode)]);
    const differs = (id: string) => states.get(encode(id)) !== this.#copies.get(id)?.stored;
    const stale = [...ids].filter((id) => differs(id) || hasExpired(this.get(id), this.#parts.now()));
    await Promise.all(stale.map((id) => this.#confirm(id)));
  }

  /** Takes in an entry of the log. */
  hear(text: RecordText): void {
    const id = decode(text.field);
    const { record, stored } = this.#copies.get(id) ?? NO_COPY;
    if (text.state === stored) return;
    const state = parseState(text.state);
    if (text.state && state.revision < record.state.revision) return;
    const isWhole = text.definition !== '' || state.version === record.state.version;
    if (state.revision > record.state.revision && isWhole) this.#keep(id, this.#copyOf(text, state, record));
    else this.#confirm(id);
  }

  /** Resolves when no change is left to write, nor any that follows from one. */
  async whenIdle(): Promise<void> {
    while (this.#writing) await this.#writing.then(() => nextTurn());
  }

  #confirm(id: string): Promise<TaskRecord> {
    return this.change(id, (record) => record);
  }

  #request(id: string, request: Request): Promise<TaskRecord> {
    const waiting = this.#requests.get(id);
    if (waiting) waiting.push(request);
    else this.#requests.set(id, Array.of(request));
    this.#writing ??= this.#writeAll();
    return request.answered;
  }

  /** One batch is in flight at a time, so an outage costs one command however many tasks wait. */
  async #writeAll(): Promise<void> {
    while (this.#requests.size) {
      await nextTurn();
      // Requests that come meanwhile wait for the next round.
      const round = [...this.#requests].reverse();
      this.#requests = new Map();
      while (round.length) await this.#writeBatch(round);
    }
    this.#writing = undefined;
  }

  async #writeBatch(round: [string, Request[]][]): Promise<void> {
    const { records, onError } = this.#parts;
    await records.whenConnected();
    const drafts = this.#draftBatch(round);
    try {
      if (drafts.length) this.#conclude(drafts, await records.write(drafts));
      else if (round.length) await nextTurn();
    } catch (error) {
      for (const draft of drafts) this.#tryAgain(draft);
      onError(error);
      await sleep(RETRY_DELAY, undefined, { ref: false });
    }
  }

  /** Takes a batch from the end of `round`, and answers at once what needs no word from Redis. */
  #draftBatch(round: [string, Request[]][]): Draft[] {
    const drafts: Draft[] = [];
    const deadline = performance.now() + MAX_BATCH_TIME;
    for (let next = round.pop(); next; next = round.pop()) {
      const [id, requests] = next;
      const draft = new Draft(id, requests, this.#copies.get(id) ?? NO_COPY, this.#replicaId, this.#parts.now());
      if (draft.needsRedis) drafts.push(draft);
      else draft.answer();
      if (drafts.length === MAX_BATCH || performance.now() > deadline) break;
    }
    return drafts;
  }

  #conclude(drafts: Draft[], conflicts: Map<string, RecordText>): void {
    for (const draft of drafts) {
      const { id, record, base } = draft;
      const stored = conflicts.get(draft.field);
      if (stored) {
        this.#tryAgain(draft);
        this.#learn(draft, stored);
        continue;
      }
      // The log may have brought a newer record while the reply was on its way.
      const isNewest = this.get(id) === base || record.state.revision > this.get(id).state.revision;
      if (draft.isWrite && isNewest) this.#keep(id, { record, stored: draft.state });
      draft.answer();
    }
  }

  #tryAgain({ id, requests }: Draft): void {
    this.#requests.set(id, [...requests, ...(this.#requests.get(id) ?? [])]);
  }

  /** Takes in what Redis held instead of the draft's base. */
  #learn({ id, base }: Draft, text: RecordText): void {
    const state = parseState(text.state);
    const record = this.get(id);
    const isLost = state.revision < base.state.revision && !hasExpired(base, this.#parts.now());
    if (isLost) this.#copies.set(id, { record, stored: text.state, isLost });
    else if (record === base || state.revision > record.state.revision)
      this.#keep(id, this.#copyOf(text, state, record));
  }

  /** Keeps the old definition's object if it is the same, so that `===` tells whether it has changed. */
  #copyOf(text: RecordText, state: TaskState, old: TaskRecord): Copy {
    const isSame = text.definition === '' || text.definition === JSON.stringify(old.definition);
    const definition = isSame ? old.definition : (JSON.parse(text.definition) ?? undefined);
    return { record: { definition, state }, stored: text.state };
  }

  #keep(id: string, copy: Copy): void {
    if (copy.stored) this.#copies.set(id, copy);
    else this.#copies.delete(id);
    for (const listener of this.#listeners) listener(id);
  }
}

const parseState = (text: string): TaskState => (text ? JSON.parse(text) : NO_RECORD.state);
