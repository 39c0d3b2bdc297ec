import { Heap, type HeapEntry } from '../ticking/heap.js';

/** One long array would be copied as it grows, into memory that is slow to get. */
const CHUNK = 1024;

interface Bucket extends HeapEntry {
  readonly chunks: number[][];
  /** The last of the chunks. */
  open: number[];
}

/** Lists of task places under whole-number keys, to be taken in the order of the keys. */
export class Buckets {
  /** How many places all the buckets hold. */
  size = 0;
  readonly #byKey = new Map<number, Bucket>();
  readonly #inOrder = new Heap<Bucket>();
  #lastUsed: Bucket | undefined;

  /** The lowest key, or Infinity. */
  get firstKey(): number {
    return this.#inOrder.first?.at ?? Infinity;
  }

  put(key: number, place: number): void {
    // Neighbours tend to go to the same bucket.
    if (this.#lastUsed?.at !== key) this.#lastUsed = this.#byKey.get(key) ?? this.#open(key);
    const bucket = this.#lastUsed;
    if (bucket.open.push(place) === CHUNK) {
      bucket.open = [];
      bucket.chunks.push(bucket.open);
    }
    this.size++;
  }

  /** Removes the buckets up to a key, and hands their places to `take`. */
  takeThrough(key: number, take: (places: number[]) => void): void {
    this.#lastUsed = undefined;
    for (const { at, chunks } of this.#inOrder.takeThrough(key)) {
      this.#byKey.delete(at);
      for (const places of chunks) {
        this.size -= places.length;
        take(places);
      }
    }
  }

  #open(key: number): Bucket {
    const open: number[] = [];
    const bucket = { at: key, order: 0, index: 0, chunks: [open], open };
    this.#byKey.set(key, bucket);
    this.#inOrder.add(bucket);
    return bucket;
  }
}
