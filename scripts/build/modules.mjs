import { bundle, isPackage, typescript } from './bundle.mjs';
import { dashboardPage } from './dashboard.mjs';
import { ENTRIES } from './outputs.mjs';

const isFunction = ({ type }) => /Function|Class/.test(type);

/** Where calls start in a syntax tree, but for those in functions, which do not run while the module loads. */
function startsOfCalls(node) {
  if (typeof node !== 'object' || !node || isFunction(node)) return [];
  const isCall = node.type === 'CallExpression' || node.type === 'NewExpression';
  return [...(isCall ? [node.start] : []), ...Object.values(node).flatMap(startsOfCalls)];
}

/**
 * A bundler keeps an unused `const readBoolean = oneOf(true, false)`, and all that it needs, in case the call has an
 * effect. The source has no global state, so this plugin marks the calls in top-level constants as free of effects.
 */
const pureConstants = {
  name: 'pure-constants',
  transform(code) {
    const constants = this.parse(code)
      .body.map((statement) => statement.declaration ?? statement)
      .filter(({ kind }) => kind === 'const');
    const lastFirst = [...new Set(startsOfCalls(constants))].sort((a, b) => b - a);
    return lastFirst.reduce((text, at) => `${text.slice(0, at)}/* @__PURE__ */ ${text.slice(at)}`, code);
  },
};

/** Builds what `import` and `require` load. In each format a class exists once, whichever entries use it. */
export async function buildModules() {
  const modules = await bundle({
    input: ENTRIES,
    external: isPackage,
    plugins: [typescript, dashboardPage, pureConstants],
  });
  const shared = { dir: 'dist', generatedCode: 'es2015', hoistTransitiveImports: false };
  // A file for each file of the source, since whole files are what every bundler can drop.
  await modules.write({ ...shared, format: 'es', preserveModules: true, preserveModulesRoot: 'src' });
  await modules.write({
    ...shared,
    format: 'cjs',
    esModule: true,
    entryFileNames: '[name].cjs',
    chunkFileNames: 'shared/[name].cjs',
    minifyInternalExports: false,
  });
}
