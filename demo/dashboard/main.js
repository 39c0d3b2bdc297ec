// The demo is the dashboard that `expose` serves, with a timer in the page and some forms to play with it.
import { connect } from 'tickwell/remote/client';
import { Dashboard } from '../../src/add-ons/remote/dashboard/dashboard.js';
import additions from './additions.html';
import { LocalSource } from './local-source.js';
import { showRace } from './race.js';

const EXAMPLES = { duration: '1.5s', ticks: '10', cron: '*/2 * * * * *' };

for (const template of document.createRange().createContextualFragment(additions).children) {
  document.querySelector(template.dataset.before).before(template.content);
}

const byId = (id) => document.getElementById(id);
const local = new LocalSource();
const dashboard = new Dashboard();
let source = local;

/** Submits a form with `action`, and puts an error beside the field that `blame` names for it. */
function handle(formId, action, blame) {
  const form = byId(formId);
  const mark = (input, message) => {
    input.ariaInvalid = !!message;
    byId(`${input.id}-error`).textContent = message;
  };
  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    for (const input of form.querySelectorAll('input')) mark(input, '');
    try {
      await action();
    } catch (error) {
      const input = byId(blame(error));
      mark(input, error.message);
      input.focus();
    }
  });
}

function show(next, label) {
  source.close?.();
  source = next;
  document.body.classList.toggle('remote', next !== local);
  byId('detach').hidden = next === local;
  dashboard.show(next, label);
}

const showLocal = () => show(local, 'A timer in this page');

byId('worker').addEventListener('change', ({ target }) => local.setWorkerClock(target.checked));
byId('block').addEventListener('click', () => {
  const end = performance.now() + 2000;
  while (performance.now() < end);
});
byId('task-kind').addEventListener('change', ({ target }) => {
  byId('task-cadence').value = EXAMPLES[target.value];
});
byId('detach').addEventListener('click', () => {
  showLocal();
  byId('attach-url').focus();
});

handle(
  'interval-form',
  () => local.setInterval(byId('interval').value),
  () => 'interval',
);
handle(
  'add-form',
  () => {
    const [id, kind, cadence, work] = ['id', 'kind', 'cadence', 'work'].map((name) => byId(`task-${name}`).value);
    local.add({ id, kind, cadence, work });
    byId('task-id').value = '';
  },
  ({ code }) => (code === 'DUPLICATE_TASK_ID' ? 'task-id' : 'task-cadence'),
);
handle(
  'attach-form',
  async () => {
    const url = byId('attach-url').value;
    show(await connect(url, { token: byId('attach-token').value }), `The timer at ${url}`);
    byId('attach-token').value = '';
  },
  ({ message }) => (message.includes('token') ? 'attach-token' : 'attach-url'),
);

// The race listens first, so that it does not time the dashboard's own listeners.
showRace(local);
local.open().then(() => {
  local.start();
  showLocal();
});
