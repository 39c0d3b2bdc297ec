import { aFunction, printable } from '../../core/input/readers.js';
import { Event, type Run, type TaskTimer } from '../../index.js';
import { messageOf } from '../shared/errors.js';
import { type AnyEvent, extensionOf, readTimer } from '../shared/timer.js';

const ms = (time = 0): string => `${Number(time.toFixed(1))} ms`;
const runAndAttempt = ({ number, attempt }: Run): string => `run ${number}${attempt > 1 ? `, attempt ${attempt}` : ''}`;

function detailsOf(event: AnyEvent): string {
  switch (event.name) {
    case 'tick':
      return `${event.tick}, ${ms(event.lateness)} late${event.replayed ? ', replayed' : ''}`;
    case 'missed':
      return `${event.count}`;
    case 'clockJump':
      return `by ${ms(event.by)}`;
    case 'taskAdded':
    case 'taskUpdated':
      return `${event.task.description}${event.task.enabled ? '' : ', disabled'}`;
    case 'task':
      return `run ${event.run.number}, ${event.run.reason}${event.run.missed ? `, for ${event.run.missed} more` : ''}`;
    case 'taskEnd':
      return `${runAndAttempt(event.run)}, ${event.run.aborted ? 'aborted after' : 'took'} ${ms(event.run.duration)}`;
    case 'taskSlow':
      return `run ${event.run.number}`;
    case 'taskRetry':
      return `run ${event.run.number}, attempt ${event.run.attempt}, again in ${ms(event.delay)}: ${messageOf(event.error)}`;
    case 'taskError':
      return `${runAndAttempt(event.run)}: ${messageOf(event.error)}`;
    case 'taskSkipped':
      return `${event.count}, ${event.reason}`;
    case 'error':
      return messageOf(event.error);
    default:
      return '';
  }
}

/** Logs a line for each event of a timer, to `log` or else to the console. Returns a function that stops the logging. */
export function trace(timer: TaskTimer, log: (line: string) => void = (line) => console.log(line)): () => void {
  readTimer(timer, 'trace: timer');
  aFunction()(log, 'trace: log');
  return extensionOf(timer).observe(Object.values(Event), (event) => {
    const time = `${(timer.runningTime / 1000).toFixed(3)}s`.padStart(9);
    const task = 'task' in event && event.task ? `"${printable(event.task.id)}"` : '';
    const line = [time, event.name, task, detailsOf(event)].filter(Boolean).join(' ');
    // An error's message must not break the line, or steer the terminal.
    log(line.replace(/\p{Cc}+/gu, ' '));
  });
}
