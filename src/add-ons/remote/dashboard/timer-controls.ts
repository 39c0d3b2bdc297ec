import type { State } from '../../../index.js';
import { confirmFirst, type Question } from './confirmation.js';
import { find, onPress, setAvailable, setText } from './dom.js';
import type { TimerCommand } from './source.js';

/** The states in which each command does something. */
const STATES_BY_COMMAND: Record<TimerCommand, string[]> = {
  pause: ['running'],
  resume: ['paused'],
  stop: ['running', 'paused'],
  start: ['idle', 'running', 'paused', 'stopped'],
};
const COMMANDS = Object.keys(STATES_BY_COMMAND) as TimerCommand[];

/** What is asked before a command ends the ticks of a timer that has started. */
const QUESTIONS: Partial<Record<TimerCommand, Question>> = {
  stop: {
    question: 'Stop the timer?',
    consequence: 'No task falls due on it until it is started again, from tick 0. Runs in progress finish.',
    answer: 'Stop the timer',
  },
  start: {
    question: 'Restart the timer?',
    consequence: 'It counts from tick 0 again, so the periods of its tasks start over. Calendar times stay.',
    answer: 'Restart the timer',
  },
};

const hasStarted = (state: string | undefined): boolean => state === 'running' || state === 'paused';

export function onTimerCommand(listener: (command: TimerCommand) => void): void {
  for (const command of COMMANDS) {
    onPress(find(`#${command}`), () => {
      const question = hasStarted(find('#state').dataset.timer) && QUESTIONS[command];
      if (question) confirmFirst(question, () => listener(command));
      else listener(command);
    });
  }
}

/** Shows the timer's state, and which buttons apply in it. */
export function renderTimerControls(state: State | 'disconnected'): void {
  setText(find('#state'), state);
  find('#state').dataset.timer = state;
  for (const command of COMMANDS) setAvailable(find(`#${command}`), STATES_BY_COMMAND[command].includes(state));
  setText(find('#start'), hasStarted(state) ? 'Restart' : 'Start');
}
