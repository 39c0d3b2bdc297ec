import { type Duration, readDuration } from '../../core/input/duration.js';
import { isObject, type Reader, readNumber, readOptions, refuse } from '../../core/input/readers.js';

export type Backoff = { readonly max: number; readonly factor: number } | ((failures: number) => Duration);

const readFactor = /* @__PURE__ */ readNumber('a number from 1 up', (value) => value >= 1);

export const readBackoff: Reader<Backoff> = (value, name) => {
  if (typeof value === 'function') return value as Backoff;
  if (!isObject(value)) refuse(name, value, '{ max, factor } or a function');
  const { max, factor = 2 } = readOptions(value, name, { max: readDuration, factor: readFactor });
  return Object.freeze({ max: readDuration(max, `${name}: max`), factor });
};

/** How long to rest after so many failures in a row, in ms. Throws if the user's function is at fault. */
export function backoffDelay(backoff: Backoff, failures: number, period: number, owner: string): number {
  if (typeof backoff === 'function') return readDuration(backoff(failures), `${owner}: backoff(${failures})`);
  return period && Math.min(backoff.max, period * backoff.factor ** failures);
}
