import { createPlot } from './plot.js';
import { Race } from './race.js';
import { setText, TaskTable } from './task-table.js';
import { onThemeChange } from './theme.js';
import { drawLegend } from './timeline.js';

const byId = (id) => document.getElementById(id);
const inMs = (ms) => (ms === undefined ? '–' : `${Math.max(0, ms).toFixed(ms < 100 ? 1 : 0)} ms`);

/** The states in which each command does something. */
const APPLIES = { start: /idle|running|paused|stopped/, pause: /running/, resume: /paused/, stop: /running|paused/ };

/** Shows a source, be it a timer in this page or a remote client. It draws only when the source has news. */
export class View {
  #plot = createPlot(byId('plot'));
  #race = new Race();
  #table;
  #source;
  #listeners = [];
  #frame;
  #isConnected = true;
  /** Whether the last tick was part of a catch-up, and whether the next will be. */
  #isCatchingUp = false;
  #isBehind = false;

  constructor(onCommand) {
    this.#table = new TaskTable(onCommand);
    drawLegend(byId('marks'));
    onThemeChange(() => {
      drawLegend(byId('marks'));
      this.refresh();
    });
    addEventListener('resize', () => this.refresh());
  }

  show(source) {
    for (const [name, listener] of this.#listeners) this.#source.off(name, listener);
    this.#source = source;
    this.#isConnected = true;
    this.#race.halt();
    this.#race = new Race();
    this.#table.render([]);
    this.#listeners = [...Object.values(tickwell.Event), 'snapshot', 'disconnected'].map((name) => [name, this.#hear]);
    for (const [name, listener] of this.#listeners) source.on(name, listener);
    this.#render();
  }

  /** However many events come, there is one drawing a frame. */
  refresh() {
    this.#frame ??= requestAnimationFrame(() => {
      this.#frame = undefined;
      this.#render();
    });
  }

  #hear = (event) => {
    const { name, task } = event;
    if (name === 'tick') {
      this.#isCatchingUp = event.replayed || this.#isBehind;
      this.#isBehind = event.replayed;
      this.#race.onTick(event, event.timer?.interval ?? this.#source.snapshot.interval);
    } else if (task) {
      this.#hearOfTask(event);
    } else if (name !== 'missed' && name !== 'completed' && name !== 'error') {
      this.#isConnected = name !== 'disconnected';
      this.#race.halt();
    }
    this.refresh();
  };

  #hearOfTask({ name, task, run, error }) {
    if (name === 'taskRemoved') this.#table.forget(task.id);
    const history = task.status !== 'removed' && this.#table.historyOf(task.id);
    if (!history) return;
    if (name === 'task')
      history.timeline.begin(
        run,
        run.reason === 'scheduled' && (run.missed > 0 || (this.#isCatchingUp && !task.schedule)),
      );
    if (name === 'taskSkipped') history.timeline.skip();
    if (name === 'taskError' || name === 'taskEnd') history.timeline.end(run, name === 'taskError');
    if (name === 'taskError') history.error = `Last error: ${error?.message ?? error}`;
  }

  #render() {
    const { state, tickCount, stats, tasks } = this.#source.snapshot;
    const shownState = this.#isConnected ? state : 'disconnected';
    setText(byId('state'), shownState);
    byId('state').dataset.state = shownState;
    // Not `disabled`, which would drop the focus from the button that was just pressed.
    for (const button of document.querySelectorAll('[data-command]')) {
      button.ariaDisabled = !APPLIES[button.dataset.command].test(shownState);
    }
    setText(byId('ticks'), tickCount);
    setText(byId('missed'), stats.missed);
    setText(byId('our-error'), inMs(this.#race.ours));
    setText(byId('their-error'), inMs(this.#race.theirs));
    this.#plot(this.#race.series);
    this.#table.render(tasks);
  }
}
