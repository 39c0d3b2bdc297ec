import { Heap, type HeapEntry } from '../ticking/heap.js';

interface Bucket extends HeapEntry {
  readonly places: number[];
}

/** Lists of task places under whole-number keys, to be taken in the order of the keys. */
export class Buckets {
  /** How many places all the buckets hold. */
  size = 0;
  readonly #byKey = new Map<number, Bucket>();
  readonly #inOrder = new Heap<Bucket>();

  /** The lowest key, or Infinity. */
  get firstKey(): number {
    return this.#inOrder.first?.at ?? Infinity;
  }

  put(key: number, place: number): void {
    const bucket = this.#byKey.get(key);
    this.size++;
    if (bucket) {
      bucket.places.push(place);
    } else {
      const opened = { at: key, order: 0, index: 0, places: [place] };
      this.#byKey.set(key, opened);
      this.#inOrder.add(opened);
    }
  }

  /** Removes the buckets up to a key, and hands each list to `take`. */
  takeThrough(key: number, take: (places: number[]) => void): void {
    for (const { at, places } of this.#inOrder.takeThrough(key)) {
      this.#byKey.delete(at);
      this.size -= places.length;
      take(places);
    }
  }
}
