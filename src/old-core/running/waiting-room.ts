import { Heap } from '../../core/ticking/heap.js';
import type { Occurrence } from '../scheduling/occurrence.js';
import type { Job } from '../timer/job.js';
import { lanesOf, pull, type Ticket } from './lanes.js';

/** Keeps the tickets: the due runs that have neither started nor been skipped. It decides nothing. */
export class WaitingRoom {
  /** The tickets that wait for a slot under the timer's limit, first come first served. */
  readonly queue = new Heap<Ticket>();
  #serial = 0;

  issue(job: Job, occurrence: Occurrence, count: number): Ticket {
    const ticket = { at: 0, order: 0, index: 0, job, occurrence, count };
    lanesOf(job).tickets.push(ticket);
    return ticket;
  }

  waitForLane(ticket: Ticket): void {
    this.#stopWaiting(ticket);
    ticket.waitsFor = 'lane';
    ticket.approved = false;
    lanesOf(ticket.job).backlog.push(ticket);
  }

  /** One run of the ticket takes a lane, and waits for a slot. */
  waitForSlot(ticket: Ticket): void {
    if (ticket.waitsFor === 'slot') return;
    const { job, occurrence, jitter, onEnd } = ticket;
    this.take(ticket, 1);
    const holder = Object.assign(this.issue(job, occurrence, 1), { jitter, onEnd, order: this.#serial++ });
    holder.waitsFor = 'slot';
    lanesOf(job).held++;
    this.queue.add(holder);
  }

  /** Takes runs off a ticket, all by default, and returns how many. */
  take(ticket: Ticket, count = ticket.count): number {
    ticket.approved = false;
    ticket.count = count < ticket.count ? ticket.count - count : 0;
    // The first run to be taken stands for those that were missed.
    if (ticket.occurrence.missed) ticket.occurrence = { ...ticket.occurrence, missed: 0 };
    if (!ticket.count) {
      ticket.cancelDelay?.();
      this.#stopWaiting(ticket);
      pull(lanesOf(ticket.job).tickets, ticket);
    }
    return count;
  }

  /** Voids all tickets of a task. Returns how many due runs they stood for. */
  withdraw(job: Job): number {
    let withdrawn = 0;
    for (const ticket of [...(job.extras?.lanes?.tickets ?? [])]) {
      const count = this.take(ticket);
      if (!ticket.onEnd && count < Infinity) withdrawn += count;
      ticket.onEnd?.(null);
    }
    return withdrawn;
  }

  #stopWaiting(ticket: Ticket): void {
    const lanes = lanesOf(ticket.job);
    if (ticket.waitsFor === 'lane') pull(lanes.backlog, ticket);
    if (ticket.waitsFor === 'slot') {
      lanes.held--;
      this.queue.remove(ticket);
    }
    ticket.waitsFor = undefined;
  }
}
