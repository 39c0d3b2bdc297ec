import { countOf, formatCount } from './format.js';
import { type Group, type Report, STATE_NAMES, STATES, type TaskState } from './health.js';

/** What the top of the page says. */
export interface Summary {
  headline: string;
  /** How many tasks need attention. */
  urgent: number;
  /** `detail` names the states that the group's own name does not cover, such as "incl. 2 disabled". */
  groups: Record<Group, { count: number; detail: string }>;
}

function headlineOf(urgent: number, total: number): string {
  if (urgent) return `${countOf(urgent, 'task')} ${urgent === 1 ? 'needs' : 'need'} attention`;
  return total ? 'No task needs attention' : 'The timer has no tasks';
}

function sumUp(group: Group, counts: Map<TaskState, number>): Summary['groups'][Group] {
  const parts = STATE_NAMES.filter((state) => STATES[state].group === group).map((state) => ({
    name: STATES[state].label.toLowerCase(),
    count: counts.get(state) ?? 0,
  }));
  // A group's first state is the one that its name stands for.
  const others = parts.slice(1).flatMap(({ name, count }) => (count ? `${formatCount(count)} ${name}` : []));
  return {
    count: parts.reduce((sum, { count }) => sum + count, 0),
    detail: others.length ? `incl. ${others.join(', ')}` : '',
  };
}

export function summarise(reports: Report[]): Summary {
  const counts = new Map<TaskState, number>();
  for (const { state } of reports) counts.set(state, (counts.get(state) ?? 0) + 1);
  const groups = {
    failing: sumUp('failing', counts),
    stuck: sumUp('stuck', counts),
    running: sumUp('running', counts),
    fine: sumUp('fine', counts),
  };
  const urgent = groups.failing.count + groups.stuck.count;
  return { headline: headlineOf(urgent, reports.length), urgent, groups };
}
