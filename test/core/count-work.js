// Speed cannot be tested by the clock on a busy machine, but work can be counted. The engine counts the calls and the
// blocks of code that it runs. The built-in methods that go through a whole collection are counted here.
import { Session } from 'node:inspector/promises';

const PASSES = 'concat filter find includes indexOf map reverse shift slice some sort splice unshift'.split(' ');

/** Returns a function that undoes it. */
function countPasses(count) {
  const undo = [];
  const replace = (owner, name, stepsOf) => {
    const real = owner[name];
    owner[name] = function counted(...args) {
      count(stepsOf(this));
      return Reflect.apply(real, this, args);
    };
    undo.push(() => (owner[name] = real));
  };
  for (const name of PASSES) replace(Array.prototype, name, (array) => array.length);
  for (const collection of [[], new Set(), new Map()])
    replace(Object.getPrototypeOf(collection[Symbol.iterator]()), 'next', () => 1);
  return () => {
    for (const step of undo) step();
  };
}

/**
 * Gives `count(action)`, which resolves with the steps of a synchronous action, and `close()`.
 * Open it before the code first runs, since the engine counts blocks only in functions that it compiles later.
 */
export async function openWorkCounter() {
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
  const takeSteps = async () => {
    const { result } = await session.post('Profiler.takePreciseCoverage');
    const scripts = result.filter(({ url }) => !/^node:|node_modules/.test(url));
    const ranges = scripts.flatMap(({ functions }) => functions).flatMap(({ ranges }) => ranges);
    return ranges.reduce((sum, { count }) => sum + count, 0);
  };
  return {
    async count(action) {
      await takeSteps();
      let steps = 0;
      const stopCounting = countPasses((more) => (steps += more));
      try {
        action();
      } finally {
        stopCounting();
      }
      return steps + (await takeSteps());
    },
    close: () => session.disconnect(),
  };
}
