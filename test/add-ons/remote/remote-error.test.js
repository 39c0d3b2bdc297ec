import { expect, it } from 'vitest';
import { freePort } from '../../support/machine.js';
import { noop } from '../../support/setup.js';
import { connect, serve } from './support.js';

/** The error that a client hears when a task fails in that way. */
async function heardOf(callback) {
  const { timer, url } = await serve();
  timer.on('taskError', noop).add({ id: 'b', callback });
  const client = await connect(url);
  const event = new Promise((resolve) => client.on('taskError', resolve));
  const { error } = await client.runNow('b');
  expect((await event).error).toEqual(error);
  return error;
}

const rejectWith = (error) => () => Promise.reject(error);

it('keeps plain fields, and leaves out objects and the stack', async () => {
  const fields = { status: 503, code: 7, isRetryable: true, config: { password: 'SECRET' } };
  expect(await heardOf(rejectWith(Object.assign(new RangeError('no'), fields)))).toStrictEqual({
    name: 'RangeError',
    message: 'no',
    code: '7',
    status: 503,
    isRetryable: true,
  });
});

it('says why a fetch failed', async () => {
  const port = await freePort();
  expect(await heardOf(() => fetch(`http://127.0.0.1:${port}`))).toMatchObject({
    message: 'fetch failed',
    cause: { code: 'ECONNREFUSED', port },
  });
});

it('keeps the errors of an AggregateError, and makes its missing message of theirs', async () => {
  const parts = [new Error('one', { cause: 'deeper' }), 'two'];
  expect(await heardOf(rejectWith(new AggregateError(parts)))).toStrictEqual({
    name: 'AggregateError',
    message: 'one; two',
    errors: [{ name: 'Error', message: 'one', cause: { message: 'deeper' } }, { message: 'two' }],
  });
});

it('cuts a circle of causes at eight errors, and each text at 2,000 characters', async () => {
  const error = Object.assign(new Error('m'.repeat(1e6)), { stdout: 'o'.repeat(1e6) });
  error.cause = error;
  const sizes = [];
  for (let heard = await heardOf(rejectWith(error)); heard; heard = heard.cause) {
    sizes.push([heard.message.length, heard.stdout.length]);
  }
  expect(sizes).toEqual(Array(8).fill([2000, 2000]));
});

it('keeps the message of an error whose getter throws', async () => {
  const error = Object.defineProperty(new Error('odd'), 'cause', { get: () => JSON.parse('{') });
  expect(await heardOf(rejectWith(error))).toStrictEqual({ message: 'odd' });
});
