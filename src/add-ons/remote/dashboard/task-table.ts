import { find, placeChildren } from './dom.js';
import type { Report } from './health.js';
import { type RowHandlers, TaskRow } from './task-row.js';

/** The ms for which the rows keep their places after the mouse has moved over them. */
const AIMING_TIME = 1500;

/** The table of tasks. Rows are kept and changed in place, so that the focus and a selection stay where they are. */
export class TaskTable {
  readonly #body = find('#tasks');
  readonly #handlers: RowHandlers;
  #rows = new Map<string, TaskRow>();
  #aimedAt = -Infinity;

  constructor(handlers: RowHandlers) {
    this.#handlers = handlers;
    this.#body.addEventListener('mousemove', () => {
      this.#aimedAt = performance.now();
    });
    this.#body.addEventListener('mouseleave', () => {
      this.#aimedAt = -Infinity;
    });
  }

  render(reports: Report[], now: number): void {
    const rows = new Map<string, TaskRow>();
    for (const report of this.#inSteadyOrder(reports)) {
      const { id } = report.task;
      const row = this.#rows.get(id) ?? new TaskRow(id, this.#handlers);
      row.render(report, now);
      rows.set(id, row);
    }
    this.#rows = rows;
    placeChildren(
      this.#body,
      Array.from(rows.values(), ({ element }) => element),
    );
  }

  /** A row that moved just before a click would have another task's button pressed. */
  #inSteadyOrder(reports: Report[]): Report[] {
    if (performance.now() - this.#aimedAt > AIMING_TIME) return reports;
    const ids = [...this.#rows.keys()];
    const placeOf = ({ task }: Report): number => (this.#rows.has(task.id) ? ids.indexOf(task.id) : ids.length);
    return reports.toSorted((a, b) => placeOf(a) - placeOf(b));
  }
}
