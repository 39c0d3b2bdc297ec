/**
 * A set of small whole numbers that gives them back in ascending order, in time proportional to their count.
 * Each number is a bit. A second level of bits says which words have any, so empty stretches are passed over.
 */
export class PlaceSet {
  #words = new Int32Array(0);
  #usedWords = new Int32Array(0);
  #taken = new Int32Array(0);

  /** Makes room for the numbers below `limit`, and gives back what is far too much. The set must be empty. */
  reserve(limit: number): void {
    const groups = (limit >> 10) + 1;
    if (groups <= this.#usedWords.length && 4 * groups > this.#usedWords.length) return;
    const room = groups + (groups >> 2);
    this.#usedWords = new Int32Array(room);
    this.#words = new Int32Array(room << 5);
    this.#taken = new Int32Array(room << 10);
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

  /** Empties the set, and returns its numbers. The array is good until the next call. */
  takeAll(): Int32Array {
    const words = this.#words;
    const usedWords = this.#usedWords;
    const taken = this.#taken;
    let count = 0;
    for (let group = 0; group < usedWords.length; group++) {
      // `bits &= bits - 1` clears the lowest bit.
      for (let used = usedWords[group] as number; used; used &= used - 1) {
        const word = (group << 5) + lowestBit(used);
        for (let bits = words[word] as number; bits; bits &= bits - 1) taken[count++] = (word << 5) + lowestBit(bits);
        words[word] = 0;
      }
      usedWords[group] = 0;
    }
    return taken.subarray(0, count);
  }
}

const lowestBit = (bits: number): number => 31 - Math.clz32(bits & -bits);
