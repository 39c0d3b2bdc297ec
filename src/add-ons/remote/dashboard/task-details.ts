import { messageOf } from '../../shared/errors.js';
import type { LastRun } from '../protocol.js';
import { onCommand, setCommand } from './command-button.js';
import { create, find, findAll, onPress, setAvailable, setFields } from './dom.js';
import { formatFullTime, SECOND } from './format.js';
import { type Report, STATES } from './health.js';
import { showNotice } from './notice.js';
import { listOptions } from './options.js';
import { PastRuns } from './past-runs.js';
import type { Source, TaskCommand } from './source.js';
import { describeCounts, describeTask, type PastRun } from './wording.js';

/** However busy the open task is, its lists are fetched no more often than this. */
const FETCH_INTERVAL = SECOND;

interface OpenTask {
  id: string;
  /** The task's state when its lists were last fetched, as JSON. */
  fetchedFor?: string;
  mayFetchAt: number;
}

/** The server keeps some runs of a fleet's task in any case. */
const hasHistory = ({ setup }: Source, { fleet }: Report): boolean => !!(setup?.history || fleet);

function asHistory(run: LastRun | undefined): PastRun[] {
  return run ? [{ ...run, error: run.error === undefined ? undefined : { message: run.error } }] : [];
}

/** The panel that a task opens to. */
export class TaskDetails {
  readonly #dialog = find<HTMLDialogElement>('#details');
  readonly #switch = find('[data-command=disable]', this.#dialog);
  readonly #pastRuns = new PastRuns();
  #open: OpenTask | undefined;

  constructor(listener: (command: TaskCommand, id: string) => void) {
    onPress(find('[data-action=close]', this.#dialog), () => this.close());
    for (const button of findAll('[data-command]', this.#dialog)) {
      onCommand(button, (command) => this.#open && listener(command, this.#open.id));
    }
  }

  open(id: string): void {
    this.#open = { id, mayFetchAt: 0 };
    this.#renderLists([], []);
    this.#dialog.ariaBusy = 'true';
    showNotice('');
    this.#dialog.showModal();
  }

  close(): void {
    this.#dialog.close();
  }

  render(source: Source, reports: Report[], now: number): void {
    const open = this.#open;
    if (!open || !this.#dialog.open) return;
    const report = reports.find(({ task }) => task.id === open.id);
    if (report) {
      this.#renderReport(source, report, now);
      this.#fetchLists(source, report, open);
    } else {
      this.close();
      showNotice(`${open.id} has been removed.`);
    }
  }

  #renderReport(source: Source, report: Report, now: number): void {
    const { task, state, currentRun } = report;
    setFields(this.#dialog, { ...describeTask(report, now), counts: describeCounts(report) });
    Object.assign(this.#dialog.dataset, { state, group: STATES[state].group });
    setCommand(this.#switch, task.enabled === false ? 'enable' : 'disable');
    setAvailable(find('[data-command=abort]', this.#dialog), !!currentRun);
    find('[data-command=remove]', this.#dialog).hidden = !source.remove;
    find('#no-history').hidden = hasHistory(source, report);
  }

  async #fetchLists(source: Source, report: Report, open: OpenTask): Promise<void> {
    const { task, lastRun, recent } = report;
    const state = JSON.stringify([{ ...task, time: undefined }, lastRun, recent]);
    if (state === open.fetchedFor || performance.now() < open.mayFetchAt) return;
    find('#options').replaceChildren(
      ...listOptions(task).flatMap(([name, value]) => [create('dt', name), create('dd', value)]),
    );
    open.mayFetchAt = Infinity;
    try {
      const [history, nextTimes] = await Promise.all([
        hasHistory(source, report) ? source.history(task.id) : asHistory(lastRun),
        source.nextRuns(task.id),
      ]);
      open.fetchedFor = state;
      if (open === this.#open) this.#renderLists(history, nextTimes);
    } catch (error) {
      if (open === this.#open && this.#dialog.open) showNotice(messageOf(error));
    }
    open.mayFetchAt = performance.now() + FETCH_INTERVAL;
  }

  #renderLists(history: PastRun[], nextTimes: number[]): void {
    this.#dialog.ariaBusy = 'false';
    this.#pastRuns.render(history);
    find('#next-times').replaceChildren(...nextTimes.map((time) => create('li', formatFullTime(time))));
  }
}
