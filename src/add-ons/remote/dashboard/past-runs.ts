import { copyTemplate, create, find, placeChildren, setFields } from './dom.js';
import { formatDuration, formatShortTime } from './format.js';
import { describeRun, type PastRun } from './wording.js';

function createItem(run: PastRun): HTMLElement {
  const item = copyTemplate('#past-run');
  setFields(item, describeRun(run));
  find('i', item).dataset.outcome = run.outcome;
  find('details', item).hidden = !run.error?.stack;
  return item;
}

function createBar(run: PastRun, longest: number): HTMLElement {
  const { outcome, time, duration } = describeRun(run);
  const bar = create('i');
  bar.dataset.outcome = run.outcome;
  bar.title = `${time}\n${outcome}, ${duration}`;
  bar.style.setProperty('--share', String(longest && run.duration / longest));
  return bar;
}

/** Draws a bar for each run, with the oldest at the left. One run alone has nothing to be compared with. */
function plotDurations(history: PastRun[]): void {
  const runs = history.filter(({ outcome }) => outcome !== 'skipped').reverse();
  const section = find('#durations');
  section.hidden = runs.length < 2;
  if (section.hidden) return;
  const longest = Math.max(...runs.map(({ duration }) => duration));
  const timeOf = (run?: PastRun): string => formatShortTime(run?.startedAt ?? 0);
  setFields(section, { longest: formatDuration(longest), oldest: timeOf(runs[0]), newest: timeOf(runs.at(-1)) });
  find('figure', section).ariaLabel = `The durations of ${runs.length} runs, up to ${formatDuration(longest)}`;
  section.style.setProperty('--count', String(runs.length));
  find('.bars', section).replaceChildren(...runs.map((run) => createBar(run, longest)));
}

/** The open task's past runs, as a plot and a list. */
export class PastRuns {
  /** An item is kept while its run is listed, so that a stack that is being read stays open. */
  #items = new Map<string, HTMLElement>();

  /** `history` has the newest first. */
  render(history: PastRun[]): void {
    const items = new Map<string, HTMLElement>();
    for (const run of history) {
      let key = JSON.stringify(run);
      // Runs on several lanes can be alike in all that is known of them.
      while (items.has(key)) key += '+';
      items.set(key, this.#items.get(key) ?? createItem(run));
    }
    this.#items = items;
    placeChildren(find('#past-runs'), [...items.values()]);
    plotDurations(history);
  }
}
