import type { RemoteTask } from '../protocol.js';
import { find, onPress, setAvailable, setText } from './dom.js';
import { formatCount, formatDescription } from './format.js';

const PAGE_SIZE = 25;

/** By the values of the page's `#filter`. */
const FILTERS = {
  all: () => true,
  failed: ({ stats }: RemoteTask) => stats.failures > 0,
  running: ({ status }: RemoteTask) => status === 'running',
  disabled: ({ enabled }: RemoteTask) => !enabled,
};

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

  /** Returns the tasks to show, and says on the page which those are. */
  pick(tasks: RemoteTask[]): RemoteTask[] {
    const matches = this.#match(tasks);
    const lastPage = Math.max(0, Math.ceil(matches.length / PAGE_SIZE) - 1);
    this.#page = Math.min(this.#page, lastPage);
    const first = this.#page * PAGE_SIZE;
    const shown = matches.slice(first, first + PAGE_SIZE);

    const range = `${formatCount(first + 1)} to ${formatCount(first + shown.length)} of ${formatCount(matches.length)}`;
    const whyNone = tasks.length ? 'No task matches.' : 'The timer has no tasks.';
    setText(find('#task-range'), shown.length ? range : whyNone);
    find('#pages').hidden = lastPage === 0;
    setAvailable(find('#previous'), this.#page > 0);
    setAvailable(find('#next'), this.#page < lastPage);
    return shown;
  }

  #match(tasks: RemoteTask[]): RemoteTask[] {
    const passing = tasks.filter(FILTERS[this.#filter.value as keyof typeof FILTERS]);
    const words = this.#search.value.trim().toLowerCase();
    if (!words) return passing;
    return passing.filter(({ id, description }) =>
      `${id}\n${formatDescription(description)}`.toLowerCase().includes(words),
    );
  }
}
