import type { RemoteEvent, RemoteTask } from '../protocol.js';
import { find } from './dom.js';
import type { TaskCommand } from './source.js';
import { TaskHistory } from './task-history.js';
import { TaskRow } from './task-row.js';

/** The table of tasks. It remembers the history of every task, and has rows only for those that are shown. */
export class TaskTable {
  readonly #body = find('#tasks');
  readonly #rows = new Map<string, TaskRow>();
  readonly #histories = new Map<string, TaskHistory>();
  readonly #onCommand: (command: TaskCommand, id: string) => void;

  constructor(onCommand: (command: TaskCommand, id: string) => void) {
    this.#onCommand = onCommand;
  }

  hear(event: RemoteEvent, timer: { isCatchingUp: boolean }): void {
    const { name, task } = event;
    if (!task) return;
    if (name === 'taskRemoved') this.#histories.delete(task.id);
    else if (task.status !== 'removed') this.#historyOf(task.id).hear(event, timer);
  }

  /** Makes the histories agree with all of the timer's tasks, since the page may have missed events. */
  reconcile(tasks: RemoteTask[]): void {
    const statusById = new Map(tasks.map(({ id, status }) => [id, status]));
    for (const [id, history] of this.#histories) {
      if (!statusById.has(id)) this.#histories.delete(id);
      else if (statusById.get(id) !== 'running') history.endOpenRuns();
    }
  }

  render(tasks: RemoteTask[]): void {
    this.#removeRowsExcept(new Set(tasks.map(({ id }) => id)));
    // Rows are kept and changed in place, so that the focus stays where it is.
    tasks.forEach((task, index) => {
      const row = this.#rowOf(task.id);
      const rowInItsPlace = this.#body.children.item(index);
      if (row.element !== rowInItsPlace) this.#body.insertBefore(row.element, rowInItsPlace);
      row.renderText(task, this.#historyOf(task.id));
    });
    // Drawing measures the canvas. Between changes of text, that would lay the page out once for each row.
    for (const [id, row] of this.#rows) row.renderTimeline(this.#historyOf(id));
  }

  #removeRowsExcept(ids: Set<string>): void {
    for (const [id, { element }] of this.#rows) {
      if (ids.has(id)) continue;
      if (element.contains(document.activeElement)) this.#body.focus();
      element.remove();
      this.#rows.delete(id);
    }
  }

  #rowOf(id: string): TaskRow {
    const row = this.#rows.get(id) ?? new TaskRow((command) => this.#onCommand(command, id));
    this.#rows.set(id, row);
    return row;
  }

  #historyOf(id: string): TaskHistory {
    const history = this.#histories.get(id) ?? new TaskHistory();
    this.#histories.set(id, history);
    return history;
  }
}
