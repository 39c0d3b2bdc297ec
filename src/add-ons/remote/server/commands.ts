import { refuse } from '../../../core/input/readers.js';
import { type TaskTimer, TaskTimerError } from '../../../index.js';
import { type Command, type RemoteRun, type ServerMessage, TASK_COMMANDS, TIMER_COMMANDS } from '../protocol.js';
import { runOf } from './serialise.js';

export function isCommand(message: Record<string, unknown>): message is Record<string, unknown> & Command {
  const is = (names: readonly unknown[]): boolean => names.includes(message.command);
  const isKnown = is(TIMER_COMMANDS) || (is(TASK_COMMANDS) && typeof message.task === 'string');
  return message.type === 'command' && Number.isSafeInteger(message.id) && isKnown;
}

async function apply(timer: TaskTimer, { command, task: id }: Command): Promise<RemoteRun | null | undefined> {
  if (command === 'abort' || command === 'history' || command === 'nextRuns') return undefined;
  if (command !== 'runNow' && command !== 'enable' && command !== 'disable') {
    timer[command]();
    return undefined;
  }
  const task = timer.get(id as string) ?? refuse('The id', id, 'that of a task in this timer', 'NO_SUCH_TASK');
  if (command !== 'runNow') {
    task.enabled = command === 'enable';
    return undefined;
  }
  const run = await task.runNow();
  return run && runOf(run);
}

/** Carries out a client's command, and resolves with its result. It never rejects. */
export async function carryOut(
  timer: TaskTimer,
  command: Command,
  { readOnly }: { readOnly?: boolean },
): Promise<ServerMessage> {
  const { id, command: name } = command;
  try {
    if (readOnly) throw new TaskTimerError('READ_ONLY', `The timer is exposed read-only, so ${name} is refused.`);
    return { type: 'result', id, run: await apply(timer, command) };
  } catch (error) {
    const { code, message } = error as TaskTimerError;
    return { type: 'result', id, error: { code, message } };
  }
}
