import { dirname, isAbsolute, resolve } from 'node:path';
import { transform } from 'esbuild';
import { rollup } from 'rollup';

const HARMLESS = [
  // The linter's business.
  /^Circular dependency/,
  // Some types are left without a public name on purpose, since a name that is exported stays for good.
  /references private shared type exports/,
];

/** Whether an import names a package or a module of Node, rather than a file of the project. */
export const isPackage = (id) => !id.startsWith('.') && !isAbsolute(id);

/** A Rollup plugin that reads the project's source. It only strips the types: `tsc` checks them. */
export const typescript = {
  name: 'typescript',
  resolveId: (id, importer) =>
    importer?.endsWith('.ts') && id.startsWith('.') ? resolve(dirname(importer), id.replace(/\.js$/, '.ts')) : null,
  transform: async (code, id) =>
    id.endsWith('.ts') ? (await transform(code, { loader: 'ts', target: 'es2022', sourcefile: id })).code : null,
};

/** Runs Rollup. What it would only warn of, such as an import that it cannot find, fails the build. */
export function bundle(options) {
  return rollup({
    // As "sideEffects" in package.json promises: a module whose exports are not used can be left out.
    treeshake: { moduleSideEffects: false },
    onwarn({ message }) {
      if (!HARMLESS.some((pattern) => pattern.test(message))) throw new Error(message);
    },
    ...options,
  });
}
