import { find, findAll, onPress, setText } from './dom.js';
import { formatCount, formatShortTime } from './format.js';
import { type Group, needsAttention } from './health.js';
import type { Filter } from './selection.js';
import type { Summary } from './summary.js';

/** The headline and the four counts. The tab's title has the count too, for a dashboard that is left open. */
export class SummaryTiles {
  readonly #tiles = findAll('.tiles button');
  readonly #title = document.title;

  constructor(onChoose: (group: Group) => void) {
    for (const tile of this.#tiles) onPress(tile, () => onChoose(tile.dataset.group as Group));
  }

  render({ headline, urgent, groups }: Summary, filter: Filter, now: number): void {
    setText(find('title'), urgent ? `(${formatCount(urgent)}) ${this.#title}` : this.#title);
    setText(find('#headline'), headline);
    setText(find('#now'), `As of ${formatShortTime(now)}`);
    for (const tile of this.#tiles) {
      const group = tile.dataset.group as Group;
      const { count, detail } = groups[group];
      setText(find('strong', tile), formatCount(count));
      setText(find('small', tile), detail);
      tile.classList.toggle('none', count === 0);
      tile.classList.toggle('attention', count > 0 && needsAttention(group));
      tile.ariaPressed = String(filter === group);
    }
  }
}
