import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const FOLDER = join(ROOT, 'src/add-ons/remote/dashboard');
const PAGE = join(FOLDER, 'page.html');
/** The packages whose code ends up in the page. Their licences ask to be passed on with it. */
const BUNDLED_PACKAGES = ['eventemitter3', 'uplot'];

async function bundleFile(path) {
  const options = { bundle: true, minify: true, write: false, target: 'es2022', loader: { '.html': 'text' } };
  return (await build({ entryPoints: [path], ...options })).outputFiles[0].text;
}

const licenceOf = (name) => `${name}\n\n${readFileSync(join(ROOT, 'node_modules', name, 'LICENSE'), 'utf8')}`;

/** Makes the dashboard's page, as one text with a script and a style sheet inside. The demo passes its own two. */
export async function buildDashboard({ script = join(FOLDER, 'main.ts'), style = join(FOLDER, 'style.css') } = {}) {
  const [js, css] = await Promise.all([bundleFile(script), bundleFile(style)]);
  const licences = BUNDLED_PACKAGES.map(licenceOf).join('\n');
  return (
    readFileSync(PAGE, 'utf8')
      .replace('<!-- style -->', () => `<style>${css}</style>`)
      .replace('<!-- script -->', () => `<script>${js}</script>\n<!--\n${licences}-->`)
      // A browser does the same before it checks the script against its hash.
      .replaceAll('\r\n', '\n')
  );
}

/** A Rollup plugin that makes the page a module. Unlike a file, that still works once an app has been bundled. */
export const dashboardPage = {
  name: 'dashboard-page',
  load: async (id) => (resolve(id) === PAGE ? `export const page = ${JSON.stringify(await buildDashboard())};` : null),
};
