/**
 * A set of small whole numbers that gives them back in ascending order, in time proportional to their count.
 * Each number is a bit. A second level of bits says which words have any, so empty stretches are passed over.
 */
export class PlaceSet {
  #words = new Int32Array(0);
  #usedWords = new Int32Array(0);

  /** Makes room for the numbers below `limit`. The set must be empty. */
  reserve(limit: number): void {
    const groups = (limit >> 10) + 1;
    if (groups <= this.#usedWords.length) return;
    this.#usedWords = new Int32Array(2 * groups);
    this.#words = new Int32Array(64 * groups);
  }

  addAll(places: readonly number[]): void {
    const words = this.#words;
    const usedWords = this.#usedWords;
    for (let index = 0; index < places.length; index++) {
      const place = places[index] as number;
      // A shift counts only the low five bits of its right side.
      (words[place >> 5] as number) |= 1 << place;
      (usedWords[place >> 10] as number) |= 1 << (place >> 5);
    }
  }

  /** Empties the set, and returns what `items` has at its numbers. */
  takeFrom<Item>(items: readonly (Item | undefined)[]): Item[] {
    const words = this.#words;
    const usedWords = this.#usedWords;
    const taken: Item[] = [];
    for (let group = 0; group < usedWords.length; group++) {
      // `bits &= bits - 1` clears the lowest bit.
      for (let used = usedWords[group] as number; used; used &= used - 1) {
        const word = (group << 5) + lowestBit(used);
        for (let bits = words[word] as number; bits; bits &= bits - 1) {
          const item = items[(word << 5) + lowestBit(bits)];
          if (item !== undefined) taken.push(item);
        }
        words[word] = 0;
      }
      usedWords[group] = 0;
    }
    return taken;
  }
}

const lowestBit = (bits: number): number => 31 - Math.clz32(bits & -bits);
