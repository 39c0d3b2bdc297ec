import { expect, it } from 'vitest';
import {
  formatDuration,
  formatExactly,
  formatFullTime,
  formatRoughly,
  formatShortTime,
} from '../../../../src/add-ons/remote/dashboard/format.js';

it.each([
  [0, '0 ms', '0 ms', '<1 s'],
  [0.26, '0.3 ms', '0.3 ms', '<1 s'],
  [412.4, '412 ms', '412 ms', '<1 s'],
  [3270, '3.27 s', '3.2 s', '3 s'],
  [59_999, '59.999 s', '59 s', '59 s'],
  [252_500, '4 min 12.5 s', '4 min 12 s', '4 min'],
  [3_600_000, '1 h', '1 h', '1 h'],
  [7_141_000, '1 h 59 min 1 s', '1 h 59 min', '1 h 59 min'],
  [93_900_000, '1 d 2 h 5 min', '1 d 2 h 5 min', '1 d 2 h'],
])('gives %d ms as the option %s, the duration %s and the age %s', (ms, ...texts) => {
  expect([formatExactly(ms), formatDuration(ms), formatRoughly(ms)]).toEqual(texts);
});

it.each([9e15, NaN, null])('gives the time %s, which is no date, as never', (time) => {
  expect([formatShortTime(time), formatFullTime(time)]).toEqual(['never', 'never']);
});
