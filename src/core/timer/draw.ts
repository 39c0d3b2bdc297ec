import type { Draw } from '../scheduling/timeline.js';

/** Draws from ranges with the user's source of chance. If that throws, a range gives its maximum. */
export function createDraw(random: () => number, onError: (error: unknown) => void): Draw {
  return (period) => {
    if (typeof period === 'number') return period;
    const { min = 0, max } = period;
    try {
      return min + (max - min) * Math.min(1, Math.max(0, random() || 0));
    } catch (error) {
      onError(error);
      return max;
    }
  };
}
