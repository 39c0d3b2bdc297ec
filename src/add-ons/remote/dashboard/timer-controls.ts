import type { State } from '../../../index.js';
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

export function onTimerCommand(listener: (command: TimerCommand) => void): void {
  for (const command of COMMANDS) onPress(find(`#${command}`), () => listener(command));
}

/** Shows the timer's state, and which buttons apply in it. */
export function renderTimerControls(state: State | 'disconnected'): void {
  setText(find('#state'), state);
  find('#state').dataset.state = state;
  for (const command of COMMANDS) setAvailable(find(`#${command}`), STATES_BY_COMMAND[command].includes(state));
  setText(find('#start'), state === 'running' || state === 'paused' ? 'Restart from tick 0' : 'Start');
  find('#start-hint').hidden = state !== 'stopped';
}
