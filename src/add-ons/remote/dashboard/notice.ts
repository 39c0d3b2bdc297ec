import { findAll, setText } from './dom.js';

/** Tells what came of a command, until the next one. An open task covers the page, so it has a notice of its own. */
export function showNotice(text: string): void {
  const isCovered = !!document.querySelector('#details[open]');
  for (const notice of findAll('.notice')) {
    setText(notice, !!notice.closest('#details') === isCovered ? text : '');
  }
}
