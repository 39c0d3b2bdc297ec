import { printable, refuse } from './readers.js';

/** How messages name a task. */
export const label = (id: string): string => `Task "${printable(id)}"`;

export function readId(id: unknown): string {
  if ((id && typeof id === 'string') || Number.isFinite(id)) return String(id);
  return refuse("A task's id", id, 'text that is not empty', 'TASK_ID_REQUIRED');
}
