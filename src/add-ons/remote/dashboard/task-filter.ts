import { find, onPress, setAvailable, setText } from './dom.js';
import { formatCount } from './format.js';
import type { Report } from './health.js';
import { type Filter, select } from './selection.js';

const PAGE_SIZE = 25;

/** The search field, the filter and the pages. They pick the few tasks that get a row, however many the timer has. */
export class TaskFilter {
  readonly #search = find<HTMLInputElement>('#search');
  readonly #filter = find<HTMLSelectElement>('#filter');
  #page = 0;

  constructor(onChange: () => void) {
    const goTo = (page: number): void => {
      this.#page = Math.max(0, page);
      onChange();
    };
    this.#search.addEventListener('input', () => goTo(0));
    this.#filter.addEventListener('change', () => goTo(0));
    onPress(find('#previous'), () => goTo(this.#page - 1));
    onPress(find('#next'), () => goTo(this.#page + 1));
  }

  get value(): Filter {
    return this.#filter.value as Filter;
  }

  /** Lists all the tasks of one count or, if it does so already, all tasks again. */
  toggle(filter: Filter): void {
    this.#search.value = '';
    this.#filter.value = filter === this.value ? 'all' : filter;
    this.#filter.dispatchEvent(new Event('change'));
  }

  /** Returns the tasks to show, and says on the page which those are. */
  pick(reports: Report[]): Report[] {
    const matches = select(reports, this.value, this.#search.value);
    const lastPage = Math.max(0, Math.ceil(matches.length / PAGE_SIZE) - 1);
    this.#page = Math.min(this.#page, lastPage);
    const first = this.#page * PAGE_SIZE;
    const shown = matches.slice(first, first + PAGE_SIZE);

    const range = `${formatCount(first + 1)} to ${formatCount(first + shown.length)} of ${formatCount(matches.length)}`;
    setText(find('#task-range'), shown.length ? range : 'No task matches.');
    find('#pages').hidden = lastPage === 0;
    setAvailable(find('#previous'), this.#page > 0);
    setAvailable(find('#next'), this.#page < lastPage);
    return shown;
  }
}
