import { readBoolean, readOptions } from '../../core/input/readers.js';
import { readAnyTimer, tickerExtensionOf } from '../../core/timer/extension.js';
import type { TaskTimer, Ticker } from '../../index.js';
import { type DueDates, noteDueDates } from './due-dates.js';
import { createPresence } from './presence.js';

/** A machine can go to sleep without a word to the page. A stall of more than this many ms is taken for that. */
const LONGEST_STALL = 10_000;

/** The options of `pauseWhenAway`. */
export interface AwayOptions {
  /** Whether to pause while the page is hidden, as in a background tab. Default: `true`. */
  hidden?: boolean;
  /** Whether to pause once the browser says that it has gone offline. Default: `true`. */
  offline?: boolean;
}

/** A pause that `pauseWhenAway` has made, and is to end. */
interface OwnPause {
  /** The timer's count of `pause()` calls with this one. If it grows, the app wants the timer paused too. */
  pauseCalls: number;
  dueDates: DueDates | undefined;
}

/**
 * Pauses a timer while the page is hidden or offline, and resumes it when the page is back. A task that fell due
 * meanwhile then runs once, at once, and its period starts over. Other tasks keep their times, and no ticks are made up.
 * A timer that you pause or stop yourself stays that way.
 *
 * Returns a function that undoes all this, and resumes the timer if it was paused for being away.
 */
export function pauseWhenAway(timer: Ticker | TaskTimer, options?: AwayOptions): () => void {
  const { observe, pauseCalls, limitReplay } = tickerExtensionOf(readAnyTimer(timer, 'pauseWhenAway: timer'));
  const readers = { hidden: readBoolean, offline: readBoolean };
  const { hidden = true, offline = true } = readOptions(options ?? {}, 'pauseWhenAway', readers);
  const presence = createPresence({ hidden, offline }, () => (presence.isAway() ? pauseIfAway() : endOwnPause()));
  let ownPause: OwnPause | undefined;
  let isUndone = false;

  function forgetOwnPause(): void {
    ownPause?.dueDates?.discard();
    ownPause = undefined;
  }

  function pauseIfAway(): void {
    if (isUndone || timer.state !== 'running' || !presence.isAway()) return;
    // If the app has only resumed the timer, the dates that were noted on leaving still hold.
    if (ownPause?.pauseCalls !== pauseCalls()) forgetOwnPause();
    const dueDates = ownPause?.dueDates ?? ('tasks' in timer ? noteDueDates(timer) : undefined);
    // Set first, since a listener of `paused` may call in.
    ownPause = { pauseCalls: pauseCalls() + 1, dueDates };
    timer.pause();
  }

  function endOwnPause(): void {
    const pause = ownPause;
    forgetOwnPause();
    if (!pause || pause.pauseCalls !== pauseCalls()) return;
    pause.dueDates?.restore();
    timer.resume();
  }

  /** The page holds on to the timer only while that is started, so a stopped one can be collected. */
  function listenWhileStarted(): void {
    presence.listen(timer.state === 'running' || timer.state === 'paused');
  }

  const stopObserving = observe(['started', 'resumed', 'stopped', 'reset'], ({ name }) => {
    if (name !== 'resumed') forgetOwnPause();
    listenWhileStarted();
    // As the last listener, it lets the app hear `started` before `paused`, and still comes before any `lead` run.
    if (timer.state === 'running' && presence.isAway()) (timer as Ticker).once(name, pauseIfAway);
  });
  // A hidden page that is meant to go on may be woken only once a minute, and has to make up for that.
  if (hidden) limitReplay(LONGEST_STALL);
  listenWhileStarted();
  pauseIfAway();

  return () => {
    if (isUndone) return;
    isUndone = true;
    stopObserving();
    presence.listen(false);
    if (hidden) limitReplay(Infinity);
    endOwnPause();
  };
}
