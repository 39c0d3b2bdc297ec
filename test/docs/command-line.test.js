// Runs the commands of the manual in a shell, on the manual's own job.
import { expect, it } from 'vitest';
import { prepareProjects } from '../cli/support.js';
import { writeFiles } from '../support/machine.js';
import { BLOCKS, FILES } from './manual.js';

const project = prepareProjects('ws@8');

const PRINTS = { list: /backup +At 03:00 AM/, once: 'backup succeeded', run: 'started 1 job', next: /03:00:00/ };
const COMMANDS = BLOCKS.filter(({ language }) => language === 'sh').flatMap(({ code }) =>
  [...code.matchAll(/^npx tickwell ((\w+) .*)/gm)].map(([, words, command]) => ({ words, command })),
);

it('shows each command', () => {
  expect(new Set(COMMANDS.map(({ command }) => command))).toEqual(new Set(Object.keys(PRINTS)));
});

it.each(COMMANDS)('tickwell $words', async ({ words, command }) => {
  const { launch, cwd } = project();
  writeFiles(cwd, FILES);
  const line = `exec "$BIN" ${words.replace('--dashboard 8080', '--dashboard 0')}`;
  const child = launch(['-c', line], { program: 'sh', env: { TICKWELL_TOKEN: 'x'.repeat(32) } });
  await child.printed(PRINTS[command]);
  if (command === 'run') child.kill('SIGTERM');
  expect([await child.ended, child.err]).toEqual([0, '']);
});
