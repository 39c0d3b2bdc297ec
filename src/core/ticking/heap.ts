export interface HeapEntry {
  at: number;
  /** Settles ties: the lower comes first. */
  order: number;
  /** Where the heap keeps the entry. Only the heap writes it. */
  index: number;
}

const precedes = (a: HeapEntry, b: HeapEntry): boolean => (a.at - b.at || a.order - b.order) < 0;

/** A binary min-heap. Entries know their place, so removing any of them costs O(log n). */
export class Heap<T extends HeapEntry> {
  readonly #entries: T[] = [];

  get first(): T | undefined {
    return this.#entries[0];
  }

  add(entry: T): void {
    this.#place(entry, this.#entries.push(entry) - 1);
  }

  remove(entry: T | undefined): void {
    if (!entry || this.#entries[entry.index] !== entry) return;
    const last = this.#entries.pop() as T;
    if (last !== entry) this.#place(last, entry.index);
    // Popping does not always hand the array's memory back; setting its length does.
    if (!this.#entries.length) this.#entries.length = 0;
  }

  /** Removes and returns, in order, the entries at or before `limit`. */
  takeThrough(limit: number): T[] {
    const taken: T[] = [];
    for (let entry = this.first; entry && entry.at <= limit; entry = this.first) {
      this.remove(entry);
      taken.push(entry);
    }
    return taken;
  }

  /** Moves the hole at `start` up or down to where `entry` belongs, and fills it. */
  #place(entry: T, start: number): void {
    const entries = this.#entries;
    let hole = start;
    const fillWith = (other: T): void => {
      const vacated = other.index;
      other.index = hole;
      entries[hole] = other;
      hole = vacated;
    };
    while (hole > 0) {
      const parent = entries[(hole - 1) >> 1] as T;
      if (!precedes(entry, parent)) break;
      fillWith(parent);
    }
    for (;;) {
      const left = entries[2 * hole + 1];
      const right = entries[2 * hole + 2];
      const child = left && right && precedes(right, left) ? right : left;
      if (!child || !precedes(child, entry)) break;
      fillWith(child);
    }
    fillWith(entry);
  }
}
