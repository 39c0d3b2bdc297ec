import { Timeline } from './timeline.js';

const MAX_ROWS = 100;

/** Sets text only when it changes, which leaves a selection and a screen reader in peace. */
export function setText(element, value) {
  if (element.textContent !== String(value)) element.textContent = value;
}

function untilNext(date) {
  if (!date) return '–';
  const seconds = Math.max(0, new Date(date) - Date.now()) / 1000;
  if (seconds < 100) return `in ${seconds.toFixed(1)} s`;
  return new Date(date).toLocaleString([], { timeStyle: 'short', dateStyle: seconds > 86_400 ? 'short' : undefined });
}

/** A row per task. Rows are kept and changed in place, so that the focus stays where it is. */
export class TaskTable {
  #body = document.getElementById('tasks');
  #rows = new Map();
  #onAction;

  /** `onAction` gets the name of a source's command, and a task's id. */
  constructor(onAction) {
    this.#onAction = onAction;
  }

  /** What is remembered of a task: its `timeline` and its last `error`. Nothing is, beyond the rows shown. */
  historyOf(id) {
    if (!this.#rows.has(id) && this.#rows.size < MAX_ROWS) this.#rows.set(id, this.#createRow(id));
    return this.#rows.get(id);
  }

  forget(id) {
    const { element } = this.#rows.get(id) ?? {};
    if (element?.contains(document.activeElement)) this.#body.focus();
    element?.remove();
    this.#rows.delete(id);
  }

  render(tasks) {
    const ids = new Set(tasks.map(({ id }) => id));
    for (const id of this.#rows.keys()) if (!ids.has(id)) this.forget(id);
    for (const task of tasks) {
      const row = this.historyOf(task.id);
      if (row) this.#renderRow(row, task);
    }
    const hidden = tasks.length - this.#rows.size;
    setText(document.getElementById('tasks-note'), tasks.length ? (hidden ? `And ${hidden} more.` : '') : 'No tasks.');
  }

  #createRow(id) {
    const element = document.getElementById('task-row').content.firstElementChild.cloneNode(true);
    const row = { element, timeline: new Timeline(), error: '', enabled: true };
    element.addEventListener('click', ({ target }) => {
      const { action } = target.dataset;
      if (action) this.#onAction(action === 'toggle' ? (row.enabled ? 'disable' : 'enable') : action, id);
    });
    this.#body.append(element);
    return row;
  }

  #renderRow(row, { id, description, status, nextRunAt, stats, enabled }) {
    const { element, timeline, error } = row;
    const fields = { id, description, status, error, next: untilNext(nextRunAt), ...stats };
    row.enabled = enabled;
    for (const cell of element.querySelectorAll('[data-field]')) setText(cell, fields[cell.dataset.field]);
    element.querySelector('[data-field=status]').dataset.status = status;
    setText(element.querySelector('[data-action=toggle]'), enabled ? 'Disable' : 'Enable');
    for (const button of element.querySelectorAll('button')) button.ariaLabel = `${button.textContent} ${id}`;
    timeline.draw(element.querySelector('canvas'));
  }
}
