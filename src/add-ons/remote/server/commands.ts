import { conflict } from '../../../core/input/readers.js';
import { TaskTimerError } from '../../../index.js';
import { hasBegunLastShutdown } from '../../shared/last-shutdown.js';
import { extensionOf } from '../../shared/timer.js';
import {
  type Answer,
  type Command,
  QUESTIONS,
  type ServerMessage,
  TASK_COMMANDS,
  TIMER_COMMANDS,
} from '../protocol.js';
import type { Exposed } from './exposed.js';

/** The commands that a shutdown refuses, since it would not wait for the work that they begin. */
const BEGIN_WORK: readonly Command['command'][] = ['start', 'runNow'];

const isOneOf = (names: readonly unknown[], name: unknown): boolean => names.includes(name);

export const isQuestion = ({ command }: Command): boolean => isOneOf(QUESTIONS, command);

export function isCommand(message: Record<string, unknown>): message is Record<string, unknown> & Command {
  const { type, id, command, task } = message;
  const isAboutTask = isOneOf([...TASK_COMMANDS, ...QUESTIONS], command) && typeof task === 'string';
  return type === 'command' && Number.isSafeInteger(id) && (isOneOf(TIMER_COMMANDS, command) || isAboutTask);
}

function checkAllowed(command: Command, { timer, setup }: Exposed): void {
  const name = command.command;
  if (setup.readOnly && !isQuestion(command)) {
    throw new TaskTimerError('READ_ONLY', `The timer is exposed read-only, so ${name} is refused.`);
  }
  if (BEGIN_WORK.includes(name) && (extensionOf(timer).isShuttingDown() || hasBegunLastShutdown(timer))) {
    conflict(name, 'the timer is shutting down');
  }
}

async function apply({ command, task: id = '' }: Command, { timer, tasks }: Exposed): Promise<Answer> {
  if (command === 'history') return { history: tasks.history(id) };
  if (command === 'nextRuns') return { nextRuns: tasks.nextRuns(id) };
  if (command === 'runNow') return { run: await tasks.runNow(id) };
  if (command === 'abort') await tasks.abort(id);
  else if (command === 'enable' || command === 'disable') await tasks.setEnabled(id, command === 'enable');
  else timer[command]();
  return {};
}

/** Carries out a client's command, and resolves with its result. It never rejects. */
export async function carryOut(command: Command, exposed: Exposed): Promise<ServerMessage> {
  const { id } = command;
  try {
    checkAllowed(command, exposed);
    return { type: 'result', id, ...(await apply(command, exposed)) };
  } catch (error) {
    const { code, message } = error as TaskTimerError;
    return { type: 'result', id, error: { code, message } };
  }
}
