import { find, findAll } from './dom.js';
import { SECOND } from './format.js';

const NOTICE_TIME = 15 * SECOND;

/** Tells for a while what came of a command. An open task covers the page, so it has a notice of its own. */
export function showNotice(text: string): void {
  for (const notice of findAll('.notice')) notice.replaceChildren();
  const notice = document.querySelector('#details[open] .notice') ?? find('#notice');
  const words = notice.appendChild(new Text(text));
  setTimeout(() => words.remove(), NOTICE_TIME);
}
