import { onCommand, setCommand } from './command-button.js';
import { copyTemplate, create, find, setFields } from './dom.js';
import { SECOND } from './format.js';
import { needsAttention, type Report, STATES } from './health.js';
import type { TaskCommand } from './source.js';
import { describeTask } from './wording.js';

/** By the letters of a task's `recent`. */
const OUTCOMES: Record<string, string> = { s: 'succeeded', f: 'failed', a: 'aborted', '-': 'skipped' };
/** A row offers to abort only a run that has lasted so long, or a quick task's button would flicker. */
const LONG_RUN = 2 * SECOND;

export interface RowHandlers {
  onOpen(id: string): void;
  onCommand(command: TaskCommand, id: string): void;
}

/** The one command that a row offers. The task's details have them all. */
function likeliestCommand({ task, state, currentRun }: Report, now: number): TaskCommand {
  if (currentRun && (state === 'retrying' || state === 'stuck' || now - currentRun.startedAt > LONG_RUN))
    return 'abort';
  return task.enabled === false ? 'enable' : 'runNow';
}

/** One task's row in the table. */
export class TaskRow {
  readonly element = copyTemplate('#task-row');
  readonly #button = find('[data-command]', this.element);
  #recent: string | undefined;

  constructor(id: string, handlers: RowHandlers) {
    onCommand(this.#button, (command) => handlers.onCommand(command, id));
    this.element.addEventListener('click', ({ target }) => {
      const name = find('th button', this.element);
      const hasSelectedText = !name.contains(target as Node) && !!getSelection()?.toString();
      if (target === this.#button || hasSelectedText) return;
      // Closing the details gives the focus back to where it was.
      name.focus();
      handlers.onOpen(id);
    });
  }

  render(report: Report, now: number): void {
    const { task, state, recent = '' } = report;
    const { group } = STATES[state];
    setFields(this.element, describeTask(report, now));
    Object.assign(this.element.dataset, { state, group });
    this.element.classList.toggle('attention', needsAttention(group));
    setCommand(this.#button, likeliestCommand(report, now));
    this.#button.ariaLabel = `${this.#button.textContent} ${task.id}`;
    if (recent !== this.#recent) this.#drawStrip(recent);
  }

  #drawStrip(recent: string): void {
    this.#recent = recent;
    const outcomes = [...recent].reverse().map((letter) => OUTCOMES[letter]);
    const strip = find('.strip', this.element);
    strip.replaceChildren();
    for (const outcome of outcomes) strip.appendChild(create('i')).dataset.outcome = outcome;
    const counts = [...new Set(outcomes)].map((kind) => `${outcomes.filter((one) => one === kind).length} ${kind}`);
    strip.ariaLabel = strip.title = counts.join(', ') || 'No runs';
  }
}
