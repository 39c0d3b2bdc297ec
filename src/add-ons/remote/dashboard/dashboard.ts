import type { State } from '../../../index.js';
import { messageOf } from '../../shared/errors.js';
import type { RemoteEvent } from '../protocol.js';
import { find, findAll, setText } from './dom.js';
import { SECOND } from './format.js';
import { reportOn } from './health.js';
import { showNotice } from './notice.js';
import type { Source, TaskCommand, TimerCommand } from './source.js';
import { summarise } from './summary.js';
import { SummaryTiles } from './summary-tiles.js';
import { TaskDetails } from './task-details.js';
import { TaskFilter } from './task-filter.js';
import { TaskTable } from './task-table.js';
import { TickFigures } from './tick-figures.js';
import { onTimerCommand, renderTimerControls } from './timer-controls.js';

/** The ms between two drawings. However many events come, the page draws no more often. */
const DRAWING_INTERVAL = 250;
/** For how long the page says that the server has left events out. */
const GAP_WARNING_TIME = 10 * SECOND;

/** A timer that does not run has no failures, and would otherwise look healthy. */
const WARNINGS: Record<State, string> = {
  running: '',
  idle: 'The timer has not been started, so no task falls due on it.',
  paused: 'The timer is paused, so no task falls due on it.',
  stopped: 'The timer is stopped, so no task falls due on it.',
};
const OLD_SERVER = 'This server is too old to tell which tasks are failing or stuck. Upgrade its tickwell.';

/** Shows a timer in page.html, and sends it the commands of the page's buttons. */
export class Dashboard {
  readonly #ticks = new TickFigures();
  readonly #filter = new TaskFilter(() => this.#render());
  readonly #tiles = new SummaryTiles((group) => this.#filter.toggle(group));
  readonly #details = new TaskDetails((command, id) => this.#send(command, id));
  readonly #table = new TaskTable({
    onOpen: (id) => {
      this.#details.open(id);
      this.#render();
    },
    onCommand: (command, id) => this.#send(command, id),
  });
  #source: Source | undefined;
  /** While there is no connection, the page stays at the time at which it was lost. Else every run would seem stuck. */
  #disconnection: { at: number; message: string } | undefined;
  #lastGapAt = -Infinity;

  constructor() {
    onTimerCommand((command) => this.#send(command));
    // Runs grow old between events too. A hidden tab goes on, for the count in its title.
    setInterval(() => this.#render(), DRAWING_INTERVAL);
  }

  /** Shows a timer, in place of the one that was shown. `label` says which it is. */
  show(source: Source, label: string): void {
    this.#listen('off');
    this.#source = source;
    this.#listen('on');
    this.#disconnection = undefined;
    this.#lastGapAt = -Infinity;
    this.#ticks.clear();
    find('main').hidden = false;
    setText(find('#source'), label);
    showNotice('');
    this.#render();
  }

  /** Takes the timer off the page, until the next `show`. */
  hide(): void {
    for (const dialog of findAll<HTMLDialogElement>('dialog')) dialog.close();
    find('main').hidden = true;
  }

  #listen(method: 'on' | 'off'): void {
    for (const name of ['tick', 'paused', 'stopped'] as const) this.#source?.[method](name, this.#hearTicking);
    this.#source?.[method]('snapshot', this.#hearSnapshot);
    this.#source?.[method]('disconnected', this.#hearDisconnection);
  }

  readonly #hearTicking = ({ name, lateness = 0 }: RemoteEvent): void => {
    if (name === 'tick') this.#ticks.addTick(lateness);
    else this.#ticks.addGap();
  };

  readonly #hearSnapshot = ({ dropped }: { dropped: number }): void => {
    if (this.#disconnection) showNotice('');
    this.#disconnection = undefined;
    if (dropped > 0) this.#lastGapAt = performance.now();
  };

  readonly #hearDisconnection = ({ error }: { error: Error & { code: string } }): void => {
    const message = error.code === 'UNAUTHORIZED' ? error.message : `${error.message} Trying again…`;
    this.#disconnection = { at: this.#disconnection?.at ?? (this.#source as Source).now, message };
    this.#ticks.addGap();
  };

  async #send(command: TimerCommand | TaskCommand, id = ''): Promise<void> {
    showNotice('');
    try {
      const hasNoRun = (await this.#source?.[command]?.(id)) === null;
      const isQueued = hasNoRun && this.#source?.healthOf(id)?.fleet;
      if (isQueued) showNotice(`${id} is queued for a replica that can run it.`);
      else if (hasNoRun) showNotice(`${id} did not run, because it is busy or disabled.`);
    } catch (error) {
      showNotice(messageOf(error));
    }
    this.#render();
  }

  #render(): void {
    const source = this.#source;
    if (!source) return;
    const { snapshot, setup } = source;
    const now = this.#disconnection?.at ?? source.now;
    const reports = snapshot.tasks.map((task) => reportOn(task, source.healthOf(task.id), now));

    document.body.classList.toggle('read-only', !!setup?.readOnly);
    document.body.classList.toggle('disconnected', !!this.#disconnection);
    find('#read-only').hidden = !setup?.readOnly;
    find('#gaps').hidden = performance.now() - this.#lastGapAt > GAP_WARNING_TIME;
    const warning = this.#disconnection?.message ?? (setup ? WARNINGS[snapshot.state] : OLD_SERVER);
    for (const banner of findAll('.banner')) setText(banner, warning);
    setText(find('#timer-heading'), setup?.fleet ? "This replica's timer" : 'Timer');
    renderTimerControls(this.#disconnection ? 'disconnected' : snapshot.state);
    this.#tiles.render(summarise(reports), this.#filter.value, now);
    this.#table.render(this.#filter.pick(reports), now);
    this.#details.render(source, reports, now);
    this.#ticks.render(snapshot);
  }
}
