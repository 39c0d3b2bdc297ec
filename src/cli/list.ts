import { existsSync } from 'node:fs';
import { type HistoryEntry, history, persist } from '../add-ons/extras/index.js';
import { fileStorage } from '../add-ons/node/index.js';
import type { Task, TaskTimer } from '../index.js';
import type { Call } from './call.js';
import { loadJobFolder } from './job-folder.js';
import { type Output, oneLine, warn } from './output.js';
import { formatDate } from './times.js';

interface Row {
  id: string;
  cadence: string;
  status: Task['status'];
  nextRunAt: Date | null;
  lastRun: (Omit<HistoryEntry, 'scheduledAt' | 'startedAt'> & { scheduledAt: Date; startedAt: Date }) | null;
}

/** Has the timer carry on from a state file, and gives each job's last run. Whatever would be written is dropped. */
async function readState(timer: TaskTimer, file: string): Promise<Map<string, HistoryEntry | undefined>> {
  if (!existsSync(file)) warn(`There is no ${file} yet, so the jobs are shown as before their first start.`);
  const storage = { getItem: fileStorage(file).getItem, setItem() {} };
  // A file that cannot be read is refused here, before `history` would report it and carry on.
  await storage.getItem('started');
  const past = await history(timer, { storage });
  const lastRuns = new Map(timer.tasks.map(({ id }) => [id, past.of(id)[0]]));
  await persist(timer, storage);
  return lastRuns;
}

/** Only a started timer knows when each task is next due. It is stopped again before any run can begin. */
function whileStarted<T>(timer: TaskTimer, look: () => T): Promise<T> {
  return new Promise((resolve) => {
    timer.once('started', () => {
      resolve(look());
      timer.stop();
    });
    timer.start();
  });
}

function describeNextRun({ nextRunAt, status }: Row): string {
  if (nextRunAt) return formatDate(+nextRunAt);
  return status === 'idle' ? 'never' : status;
}

function describeLastRun({ lastRun }: Row, output: Output): string {
  if (!lastRun) return '-';
  const cause = lastRun.error?.message ?? lastRun.reason;
  return `${output.paint(lastRun.outcome)} ${formatDate(+lastRun.startedAt)}${cause ? `: ${oneLine(cause)}` : ''}`;
}

function tabulate(rows: Row[], output: Output): string {
  const lines = rows.map((row) => [
    oneLine(row.id),
    oneLine(row.cadence),
    describeNextRun(row),
    describeLastRun(row, output),
  ]);
  lines.unshift(['ID', 'CADENCE', 'NEXT RUN', 'LAST RUN']);
  const widthOf = (column: number): number => Math.max(...lines.map((cells) => cells[column]?.length ?? 0));
  const widths = [widthOf(0), widthOf(1), widthOf(2), 0];
  return lines.map((cells) => cells.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  ')).join('\n');
}

/** `tickwell list`. */
export async function list({ operands: [folder = ''], state }: Call, output: Output): Promise<void> {
  const timer = await loadJobFolder(folder);
  timer.on('error', ({ error }) => warn(error.message));
  const lastRuns = state ? await readState(timer, state) : undefined;
  const toRow = ({ id, description, lead, status, nextRunAt }: Task): Row => {
    const last = lastRuns?.get(id);
    const lastRun = last && { ...last, scheduledAt: new Date(last.scheduledAt), startedAt: new Date(last.startedAt) };
    const cadence = lead ? `${description}, and at each start` : description;
    return { id, cadence, status, nextRunAt, lastRun: lastRun ?? null };
  };
  const rows = await whileStarted(timer, () => timer.tasks.map(toRow));
  output.print(rows, tabulate(rows, output));
}
