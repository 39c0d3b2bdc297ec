// The script of the page that `expose` serves: it asks for the token, and then shows the timer.
import { messageOf } from '../../shared/errors.js';
import { connect } from '../client.js';
import { Dashboard } from './dashboard.js';
import { find, setAvailable, setText } from './dom.js';

const form = find('#token-form');
const field = find<HTMLInputElement>('#token');
const button = find('button', form);
const dashboard = new Dashboard();

function askForToken(problem = ''): void {
  dashboard.hide();
  form.hidden = false;
  field.ariaInvalid = String(!!problem);
  setText(find('#token-error'), problem);
  field.focus();
  field.select();
}

async function showTimer(token: string): Promise<void> {
  // The page's own address, path included, so that it also works behind a reverse proxy.
  const client = await connect(location.origin + location.pathname, { token });
  // The app has come back with another token.
  client.on('disconnected', ({ error }) => error.code === 'UNAUTHORIZED' && askForToken(error.message));
  field.value = '';
  form.hidden = true;
  dashboard.show(client, `${client.setup?.fleet ? 'A fleet, seen from' : 'The timer at'} ${location.host}`);
}

form.addEventListener('submit', async (event) => {
  event.preventDefault();
  if (button.ariaDisabled === 'true') return;
  setAvailable(button, false);
  await showTimer(field.value).catch((error) => askForToken(messageOf(error)));
  setAvailable(button, true);
});
askForToken();
