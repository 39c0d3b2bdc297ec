import { describe, it } from 'vitest';

/** A suite that needs a program. Where that is missing it says so and skips, but under CI it fails. */
export function describeWith(program, name, title, suite) {
  if (program) return describe(title, suite);
  if (process.env.CI) {
    return it(title, () => {
      throw new Error(`${name} is missing.`);
    });
  }
  process.stderr.write(`Skipping "${title}": ${name} is missing.\n`);
  return describe.skip(`${title} (needs ${name})`, suite);
}
