import { type Occurrence, occurrence } from '../scheduling/occurrence.js';
import type { Engine } from '../timer/engine.js';
import type { SkipReason } from '../timer/events/payloads.js';
import type { Job } from '../timer/job.js';
import { answerOf } from './conditions.js';
import { type Lanes, lanesOf, type Ticket } from './lanes.js';
import type { Run } from './run.js';
import { decide, isCatchingUp, isShare } from './verdict.js';
import { WaitingRoom } from './waiting-room.js';

/** A `rate` lets the event loop have a turn after so many runs in a row, or so many ms of them. */
const MAX_BURST = 50;
const MAX_BURST_TIME = 5;

/**
 * Takes each due run to its start or to a reported skip, by carrying out what `decide` says.
 * A run has its ticket before any user code hears of it, so whatever that code calls can void it.
 */
export class Admission {
  readonly room = new WaitingRoom();
  readonly #engine: Engine;
  /** The jobs to which something has happened, and which may now start a run or complete. */
  readonly #stirred = new Set<Job>();
  /** The jobs with a backlog that a pause holds up. */
  readonly #paused = new Set<Job>();
  /** The shares of a `rate` that lapse at the next tick. */
  #shares: Ticket[] = [];
  #advancing = false;

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  offer(job: Job, due: Occurrence): void {
    const { events, runner, settings } = this.#engine;
    // The verdict is known without asking, and nobody needs a record of the run.
    if (job.plain && !due.missed && settings.concurrency === Infinity && !events.watchesRuns) {
      runner.runUnrecorded(job, due);
    } else if (job.extras?.relay) {
      job.extras.relay.onDue();
    } else if (job.isOwedRuns) {
      this.#offerTickets(job, due);
    }
  }

  /** Offers a task's `lead` run, if it has one and is within its dates. */
  offerLead(job: Job): void {
    const { lead, startDate = -Infinity, stopDate = Infinity } = job.options;
    if (!lead || !job.order || job.ended) return;
    const now = this.#now('lead');
    if (now.scheduledAt >= startDate && now.scheduledAt < stopDate) this.offer(job, now);
  }

  runNow(job: Job, force: boolean): Promise<Run | null> {
    const relay = job.extras?.relay;
    if (force || (job.enabled && !relay)) return this.request(job, this.#now('manual'), force);
    if (relay) this.#engine.events.fault(relay.refusal('runNow() without force'), job);
    return Promise.resolve(null);
  }

  /** Asks for a run outside the task's cadence. Resolves with it once it has ended, or with `null` if there is none. */
  request(job: Job, due: Occurrence, force = false): Promise<Run | null> {
    return new Promise((onEnd) =>
      this.advance(job, () => this.#attempt(Object.assign(this.room.issue(job, due, 1), { force, onEnd }))),
    );
  }

  /** Reports due runs that will not start. */
  report(job: Job, reason: SkipReason, count: number): void {
    if (!count) return;
    job.more.skipped = (job.more.skipped ?? 0) + count;
    this.#engine.events.emit('taskSkipped', job, { reason, count });
  }

  /** Skips what is left of the last tick's shares. */
  lapseShares(): void {
    if (!this.#shares.length) return;
    for (const ticket of this.#shares.splice(0)) {
      if (ticket.waitsFor !== 'lane') continue;
      this.advance(ticket.job, () => {
        if (ticket.count < Infinity) this.#skip(ticket, 'overlap');
        else this.room.take(ticket);
      });
    }
  }

  /** Starts what a pause has held up. */
  resume(): void {
    const jobs = [...this.#paused];
    this.#paused.clear();
    for (const job of jobs) this.advance(job);
    this.advance();
  }

  /**
   * Does `action`, then starts whatever can start and completes whatever is done. A call from
   * within leaves that to the outermost, so that events keep their order and the stack stays flat.
   */
  advance(job?: Job, action?: () => void): void {
    const { roster, runner } = this.#engine;
    const isOutermost = !this.#advancing;
    runner.record();
    this.#advancing = true;
    try {
      action?.();
      if (job) this.#stirred.add(job);
      if (!isOutermost) return;
      this.#serveQueue();
      // A set's iterator also visits what is added on the way.
      for (const stirred of this.#stirred) {
        this.#stirred.delete(stirred);
        this.#serveBacklog(stirred);
        if (stirred.engine === this.#engine) roster.settle(stirred);
        this.#serveQueue();
      }
      runner.checkWatchers();
    } finally {
      if (isOutermost) this.#advancing = false;
      runner.forgetTime();
    }
  }

  #now(reason: Occurrence['reason']): Occurrence {
    const { clock } = this.#engine;
    return occurrence(reason, clock.wallTime(), clock.now());
  }

  #offerTickets(job: Job, due: Occurrence): void {
    const { alarms, draw } = this.#engine;
    const { jitter, defer } = job.options;
    this.advance(job, () => {
      // Each run has a jitter of its own, and so a ticket of its own.
      const tickets = [this.room.issue(job, due, jitter ? 1 : due.count)];
      while (jitter && tickets.length < due.count) tickets.push(this.room.issue(job, { ...due, missed: 0 }, 1));
      this.report(job, 'late', due.missed);
      for (const ticket of tickets) {
        if (!ticket.count) continue;
        if (jitter) ticket.jitter = draw({ max: jitter });
        if (!jitter && !defer) this.#arrive(ticket);
        else ticket.cancelDelay = alarms.after(ticket.jitter ?? 0, () => this.advance(job, () => this.#arrive(ticket)));
      }
    });
  }

  #arrive(ticket: Ticket): void {
    // A deferred run belongs to its tick, which a pause lets finish. A jittered one does not.
    if (isShare(ticket) || (ticket.jitter && this.#engine.isHeld)) this.#waitForLane(ticket);
    else this.#attempt(ticket);
  }

  /** Takes a ticket one step on. Returns `false` if it is left waiting for a lane. */
  #attempt(ticket: Ticket): boolean {
    const { clock, runner } = this.#engine;
    const { job } = ticket;
    while (ticket.count) {
      const { occurrence: due } = ticket;
      const verdict = decide(ticket, clock, this.#hasSlot(ticket));
      switch (verdict) {
        case 'ask':
          if (this.#ask(ticket)) continue;
          return true;
        case 'replace':
          this.#replace(ticket);
          continue;
        case 'start':
          this.room.take(ticket, 1);
          runner.start(job, due, ticket.onEnd);
          if (job.runsLeft <= 0) this.#cancelBeyondLimit(job);
          return true;
        case 'slot':
          this.room.waitForSlot(ticket);
          return true;
        case 'lane':
          if (ticket.waitsFor !== 'lane') this.#waitForLane(ticket);
          return false;
        default:
          if (verdict === 'overlap' && !ticket.onEnd) runner.warnOfMissingDone(job);
          this.#skip(ticket, verdict);
      }
    }
    return true;
  }

  /** Puts a ticket to `until` and `when`, and returns whether they agree. */
  #ask(ticket: Ticket): boolean {
    const { job } = ticket;
    const { events, roster } = this.#engine;
    const isOver = answerOf(job, 'until', events);
    ticket.approved = isOver === false && ticket.count > 0 && !!answerOf(job, 'when', events);
    if (ticket.approved) return true;
    // An endless share rests until the next tick, or it would ask without end.
    if (ticket.count) this.#skip(ticket, 'condition', ticket.count < Infinity ? 1 : Infinity);
    if (isOver) roster.complete(job);
    return false;
  }

  #replace(ticket: Ticket): void {
    const { backlog, flights } = lanesOf(ticket.job);
    const older = backlog.find((other) => other !== ticket);
    if (older && !ticket.waitsFor) this.#skip(older, 'overlap');
    else this.#engine.runner.giveUp(flights.reduce((a, b) => (a.run.number < b.run.number ? a : b)));
  }

  #cancelBeyondLimit(job: Job): void {
    for (const ticket of [...lanesOf(job).tickets]) {
      if (ticket.count === Infinity) this.room.take(ticket);
      else if (ticket.count && !ticket.onEnd) this.#skip(ticket, 'cancelled');
    }
  }

  #waitForLane(ticket: Ticket): void {
    const lanes = lanesOf(ticket.job);
    const { backlog } = lanes;
    const most = this.#engine.settings.maxCatchUp + 1;
    this.room.waitForLane(ticket);
    if (isCatchingUp(ticket) && ticket.count < Infinity) {
      const overdue = backlog.length > most ? backlog.filter(isCatchingUp) : [];
      if (overdue.length > most) this.#skip(overdue[0] as Ticket, 'late');
    } else if (isShare(ticket)) {
      lanes.burst = 0;
      this.#shares.push(ticket);
    } else {
      const older = backlog.find((other) => !isCatchingUp(other) && !isShare(other));
      if (older && older !== ticket) this.#skip(older, 'overlap');
    }
  }

  #skip(ticket: Ticket, reason: SkipReason, count?: number): void {
    const skipped = this.room.take(ticket, count);
    if (!ticket.onEnd) this.report(ticket.job, reason, skipped < Infinity ? skipped : 1);
    ticket.onEnd?.(null);
  }

  /** The ticket whose turn it is to take a slot. A pause holds up all but manual runs. */
  get #nextInQueue(): Ticket | undefined {
    const { queue } = this.room;
    return this.#engine.isHeld ? queue.entries.find((ticket) => ticket.occurrence.reason === 'manual') : queue.first;
  }

  #hasSlot(ticket?: Ticket): boolean {
    const { runner, settings } = this.#engine;
    return runner.flights.size < settings.concurrency && (!ticket || (this.#nextInQueue ?? ticket) === ticket);
  }

  #serveQueue(): void {
    for (let ticket = this.#nextInQueue; ticket && this.#hasSlot(); ticket = this.#nextInQueue) {
      this.#stirred.add(ticket.job);
      this.#attempt(ticket);
    }
  }

  #serveBacklog(job: Job): void {
    const lanes = job.extras?.lanes;
    if (!lanes) return;
    for (let [ticket] = lanes.backlog; ticket; [ticket] = lanes.backlog) {
      if (this.#engine.isHeld) {
        this.#paused.add(job);
        return;
      }
      if ((isShare(ticket) && this.#mustRest(job, lanes)) || !this.#attempt(ticket)) return;
    }
    if (!lanes.isIdle) return;
    lanes.cancelRest?.();
    job.more.lanes = undefined;
  }

  /** Runs that end at once, or in a microtask, would else keep the event loop to themselves. */
  #mustRest(job: Job, lanes: Lanes): boolean {
    const { alarms, clock } = this.#engine;
    const now = clock.now();
    if (!lanes.burst++) lanes.burstStart = now;
    if (lanes.burst <= MAX_BURST && now - lanes.burstStart < MAX_BURST_TIME) return false;
    lanes.cancelRest ??= alarms.after(0, () => {
      lanes.cancelRest = undefined;
      lanes.burst = 0;
      this.advance(job);
    });
    return true;
  }
}
