import { cron } from 'tickwell/cron';
import { background } from 'tickwell/node';

export default {
  schedule: cron('*/3 * * * * *'),
  timeout: '10s',
  data: { below: 2_000_000 },
  callback: background(new URL('_count-primes.mjs', import.meta.url)),
};
