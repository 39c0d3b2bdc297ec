import type { RemoteTask } from '../protocol.js';
import { find, onPress, setText } from './dom.js';
import { formatCount, formatDescription, formatFutureTime, formatNextAttempt } from './format.js';
import type { TaskCommand } from './source.js';
import type { TaskHistory } from './task-history.js';
import { drawTimeline } from './timeline.js';

/** One task's row in the table. */
export class TaskRow {
  readonly element = find('tr', find<HTMLTemplateElement>('#task-row').content).cloneNode(true) as HTMLElement;
  #isEnabled = true;

  constructor(onCommand: (command: TaskCommand) => void) {
    onPress(this.#button('runNow'), () => onCommand('runNow'));
    onPress(this.#button('toggle'), () => onCommand(this.#isEnabled ? 'disable' : 'enable'));
    onPress(this.#button('remove'), () => onCommand('remove'));
  }

  renderText(
    { id, description, status, nextRunAt, stats, enabled }: RemoteTask,
    { lastError, retry }: TaskHistory,
  ): void {
    // A retry gets no line of its own, which would keep moving the buttons of the rows below.
    const errorLabel = retry ? `Attempt ${retry.failedAttempt}` : 'Last error';
    const fields = {
      id,
      description: formatDescription(description),
      status,
      next: retry ? formatNextAttempt(retry.nextAttemptAt) : formatFutureTime(nextRunAt),
      runs: formatCount(stats.runs),
      failures: formatCount(stats.failures),
      error: lastError === undefined ? '' : `${errorLabel}: ${lastError}`,
    };
    for (const [name, text] of Object.entries(fields)) setText(this.#field(name), text);
    this.#field('status').dataset.status = status;
    this.#isEnabled = enabled !== false;
    setText(this.#button('toggle'), this.#isEnabled ? 'Disable' : 'Enable');
    this.element.querySelectorAll('button').forEach((button) => {
      button.ariaLabel = `${button.textContent} ${id}`;
    });
  }

  renderTimeline({ marks }: TaskHistory): void {
    drawTimeline(find('canvas', this.element), marks);
  }

  #field(name: string): HTMLElement {
    return find(`[data-field=${name}]`, this.element);
  }

  #button(action: string): HTMLElement {
    return find(`[data-action=${action}]`, this.element);
  }
}
