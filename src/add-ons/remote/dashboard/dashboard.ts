import { Event } from '../../../index.js';
import { messageOf } from '../../shared/errors.js';
import type { RemoteEvent } from '../protocol.js';
import { find, setText } from './dom.js';
import { formatCount, formatLateness } from './format.js';
import { createPlot } from './plot.js';
import { PlotPoints } from './plot-points.js';
import type { Source, TaskCommand, TimerCommand } from './source.js';
import { TaskFilter } from './task-filter.js';
import { TIMELINE_LENGTH } from './task-history.js';
import { TaskTable } from './task-table.js';
import { onThemeChange } from './theme.js';
import { drawLegend } from './timeline.js';
import { onTimerCommand, renderTimerControls } from './timer-controls.js';

/** The ms between two drawings. However many events come, the page draws no more often. */
const DRAWING_INTERVAL = 100;

/** Shows a timer in page.html, and sends it the commands of the page's buttons. */
export class Dashboard {
  readonly #plot = createPlot(find('#lateness-plot'), [{ colour: 'ours' }]);
  readonly #filter = new TaskFilter(() => this.#render());
  readonly #table = new TaskTable((command, id) => this.#send(command, id));
  #source: Source | undefined;
  #isConnected = true;
  #latenessPoints = new PlotPoints({ lines: 1 });
  #lastTick: RemoteEvent | undefined;
  /** Whether the last tick was part of a catch-up: a replayed tick, or the one after it. */
  #isCatchingUp = false;
  #lastGapAt = -Infinity;

  constructor() {
    onTimerCommand((command) => this.#send(command));
    onThemeChange(() => drawLegend(find('#marks')));
    // Countdowns and timelines move on between events too.
    setInterval(() => document.hidden || this.#render(), DRAWING_INTERVAL);
  }

  /** Shows a timer, in place of the one that was shown. `label` says which it is. */
  show(source: Source, label: string): void {
    this.#listen('off');
    this.#source = source;
    this.#listen('on');
    this.#isConnected = true;
    this.#latenessPoints = new PlotPoints({ lines: 1 });
    this.#lastTick = undefined;
    this.#lastGapAt = -Infinity;
    this.#table.reconcile([]);
    find('main').hidden = false;
    find('main').classList.toggle('can-remove', !!source.remove);
    setText(find('#source'), label);
    showNotice('');
    drawLegend(find('#marks'));
    this.#render();
  }

  #listen(method: 'on' | 'off'): void {
    for (const name of Object.values(Event)) this.#source?.[method](name, this.#hearEvent);
    this.#source?.[method]('snapshot', this.#hearSnapshot);
    this.#source?.[method]('disconnected', this.#hearDisconnection);
  }

  readonly #hearEvent = (event: RemoteEvent): void => {
    this.#table.hear(event, { isCatchingUp: this.#isCatchingUp });
    if (event.name === 'paused' || event.name === 'stopped') this.#latenessPoints.addGap();
    if (event.name !== 'tick') return;
    this.#isCatchingUp = !!(event.replayed || this.#lastTick?.replayed);
    this.#lastTick = event;
    this.#latenessPoints.add(event.lateness as number);
  };

  readonly #hearSnapshot = ({ dropped }: { dropped: number }): void => {
    if (!this.#isConnected) showNotice('');
    this.#isConnected = true;
    if (dropped > 0) this.#lastGapAt = performance.now();
    this.#table.reconcile(this.#source?.snapshot.tasks ?? []);
  };

  readonly #hearDisconnection = ({ error }: { error: Error & { code: string } }): void => {
    this.#isConnected = false;
    this.#latenessPoints.addGap();
    showNotice(error.code === 'UNAUTHORIZED' ? error.message : `${error.message} Trying again…`);
  };

  async #send(command: TimerCommand | TaskCommand, id = ''): Promise<void> {
    if (this.#isConnected) showNotice('');
    try {
      const result = await this.#source?.[command]?.(id);
      if (result === null) showNotice(`${id} did not run, because it is busy or disabled.`);
    } catch (error) {
      showNotice(messageOf(error));
    }
    this.#render();
  }

  #render(): void {
    if (!this.#source) return;
    const { state, tickCount, taskRunCount, stats, tasks } = this.#source.snapshot;
    renderTimerControls(this.#isConnected ? state : 'disconnected');
    setText(find('#ticks'), formatCount(tickCount));
    setText(find('#missed'), formatCount(stats.missed));
    setText(find('#runs'), formatCount(taskRunCount));
    setText(find('#lateness'), formatLateness(this.#lastTick?.lateness));
    find('#gaps').hidden = performance.now() - this.#lastGapAt > TIMELINE_LENGTH;
    this.#plot(this.#latenessPoints);
    this.#table.render(this.#filter.pick(tasks));
  }
}

function showNotice(text: string): void {
  setText(find('#notice'), text);
}
