import { expect, it } from 'vitest';
import { prepareProjects } from './support.js';

const project = prepareProjects();
const PATTERN = '0 0 9 1 1,7 * 2990';

it.each([
  [[PATTERN], ['+00:00', '+00:00']],
  [
    [PATTERN, '--timezone', 'Europe/Berlin'],
    ['+01:00', '+02:00'],
  ],
  [[`CRON_TZ=Europe/Berlin ${PATTERN}`], ['+01:00', '+02:00']],
  [
    [PATTERN, '--timezone', '-03:30'],
    ['-03:30', '-03:30'],
  ],
])('shows the times of %j in its own zone', async (args, [winter, summer]) => {
  const { code, out } = await project().call(['next', ...args]);
  expect([code, ...out.split('\n')]).toEqual([
    0,
    expect.stringMatching(/^At 09:00 AM/),
    `2990-01-01 09:00:00 ${winter}`,
    `2990-07-01 09:00:00 ${summer}`,
    '',
  ]);
});

it('shows five times, or as many as it is asked for', async () => {
  const { call } = project();
  expect((await call(['next', '@daily'])).out.match(/00:00:00/g)).toHaveLength(5);
  expect(JSON.parse((await call(['next', PATTERN, '--count=1', '--json'])).out)).toEqual({
    description: expect.stringMatching(/^At 09:00 AM/),
    times: ['2990-01-01T09:00:00.000Z'],
  });
});

it('says so if a pattern has no more times', async () => {
  expect((await project().call(['next', '0 0 9 1 1 * 2020'])).out).toMatch(/\nIt has no more times\.\n$/);
});

it('ends quietly when its pipe is closed', async () => {
  const child = project().launch(['next', '@daily']);
  child.stdout.destroy();
  expect([await child.ended, child.err]).toEqual([0, '']);
});
