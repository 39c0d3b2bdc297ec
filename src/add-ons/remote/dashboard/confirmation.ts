import { find, setText } from './dom.js';

export interface Question {
  question: string;
  consequence: string;
  /** The label of the button that goes ahead. */
  answer: string;
}

/** Asks before something drastic. Cancel comes first and gets the focus, so that a second Enter does no harm. */
export function confirmFirst({ question, consequence, answer }: Question, action: () => void): void {
  const dialog = find<HTMLDialogElement>('#confirmation');
  setText(find('#question'), question);
  setText(find('#consequence'), consequence);
  setText(find('#confirm'), answer);
  find('#cancel').onclick = () => dialog.close();
  find('#confirm').onclick = () => {
    dialog.close();
    action();
  };
  dialog.showModal();
}
