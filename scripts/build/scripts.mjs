import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import commonjs from '@rollup/plugin-commonjs';
import { nodeResolve } from '@rollup/plugin-node-resolve';
import { minifySync } from 'oxc-minify';
import { bundle, typescript } from './bundle.mjs';
import { SCRIPTS } from './outputs.mjs';

const ENTRY = '\0entry';

/** A Rollup plugin that gives the entry of a script: all exports of its source, or `only` some. */
function entryOf({ source, only }) {
  const code = `export ${only ? `{ ${only.join(', ')} }` : '*'} from ${JSON.stringify(resolve(source))};`;
  return {
    name: 'entry',
    resolveId: (id) => (id === ENTRY ? id : null),
    load: (id) => (id === ENTRY ? code : null),
  };
}

/** Classes that are not exported, but whose instances users get. */
const SHOWN_CLASSES = ['RunRecord', 'RemoteTimer', 'TaskTimerError'];

function minify(name, { code: source, exports }, format) {
  // The names of these classes show in the console and in `constructor.name`.
  const reserved = [...exports.filter((exported) => /^[A-Z]/.test(exported)), ...SHOWN_CLASSES];
  const { code, errors } = minifySync(name, source, {
    module: format === 'es',
    compress: { target: 'es2022', keepNames: { class: true, function: false } },
    mangle: { reserved },
    // A page that names no encoding would misread other characters.
    codegen: { removeWhitespace: true, asciiOnly: true },
  });
  if (errors.length) throw new Error(`${name} cannot be minified: ${errors[0].message}`);
  return code;
}

/** Builds the files that a page loads without a bundler. */
export async function buildScripts() {
  for (const [name, { format = 'iife', ...contents }] of Object.entries(SCRIPTS)) {
    const script = await bundle({
      input: ENTRY,
      plugins: [entryOf(contents), typescript, nodeResolve({ browser: true }), commonjs({ strictRequires: 'auto' })],
    });
    const { output } = await script.generate({ format, name: 'tickwell', inlineDynamicImports: true });
    writeFileSync(join('dist', name), minify(name, output[0], format));
  }
}
