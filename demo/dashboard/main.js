// Wires the controls and forms to whichever source is shown.
import { LocalSource } from './local-source.js';
import { View } from './view.js';

const EXAMPLES = { duration: '1.5s', ticks: '10', cron: '*/2 * * * * *' };

const byId = (id) => document.getElementById(id);
const local = new LocalSource();
const view = new View(command);
let source = local;

async function command(name, id) {
  byId('notice').textContent = '';
  try {
    if ((await source[name](id)) === null) byId('notice').textContent = `${id} did not run: it is busy or disabled.`;
  } catch (error) {
    byId('notice').textContent = error.message;
  }
}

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
  byId('source').textContent = label;
  byId('notice').textContent = '';
  view.show(next);
}

const showLocal = () => show(local, 'A timer in this page');

for (const button of document.querySelectorAll('[data-command]')) {
  button.addEventListener('click', () => command(button.dataset.command));
}
byId('worker').addEventListener('change', ({ target }) =>
  local.setWorkerClock(target.checked).then(() => view.refresh()),
);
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
    const client = await tickwell.connect(url, { token: byId('attach-token').value });
    show(client, `A timer at ${url}`);
    client.on('disconnected', ({ error }) => {
      byId('notice').textContent = error.message;
    });
    client.on('snapshot', () => {
      byId('notice').textContent = '';
    });
  },
  ({ message }) => (message.includes('token') ? 'attach-token' : 'attach-url'),
);

showLocal();
local.start();
