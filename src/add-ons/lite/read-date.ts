import { LAST_DATE, refuseSeconds } from '../../core/input/date.js';
import { type Reader, refuse } from '../../core/input/readers.js';

/** Reads a `Date` or epoch ms into epoch ms. The core's reader also takes text, which would make a page a sixth larger. */
export const readDate: Reader<number> = (value, name) => {
  const time = value instanceof Date ? +value : value;
  if (typeof time !== 'number' || !(Math.abs(time) <= LAST_DATE)) {
    refuse(name, value, 'epoch ms or a valid Date, like new Date("2027-03-01T09:00Z")');
  }
  if (time === value) refuseSeconds(name, value, time);
  return time;
};
