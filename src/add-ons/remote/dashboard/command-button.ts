import { onPress, setText } from './dom.js';
import type { TaskCommand } from './source.js';

const LABELS: Record<TaskCommand, string> = {
  runNow: 'Run now',
  abort: 'Abort',
  enable: 'Enable',
  disable: 'Disable',
  remove: 'Remove',
};

/** Makes a button stand for a command. It stays the same element, so it keeps the focus. */
export function setCommand(button: HTMLElement, command: TaskCommand): void {
  button.dataset.command = command;
  setText(button, LABELS[command]);
}

/** The second click of a double click is ignored, since the first may have given the button another command. */
export function onCommand(button: HTMLElement, listener: (command: TaskCommand) => void): void {
  onPress(button, ({ detail: clicks }) => clicks > 1 || listener(button.dataset.command as TaskCommand));
}
