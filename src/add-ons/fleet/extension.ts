// What other add-ons may do to a fleet beyond its public API. It imports only types, so they bundle none of the fleet.
import type { TaskTimer } from '../../index.js';
import type { TaskDetails } from './tasks/listing.js';

export const EXTENSION = Symbol.for('tickwell.fleet');

export interface FleetExtension {
  readonly timer: TaskTimer;
  /** The tasks that this replica has heard of, removed ones included. */
  ids(): string[];
  /** A task as this replica last heard of it, unless it has been removed. Its parts must not be changed. */
  get(id: string): TaskDetails | undefined;
  /** Hears that a task has changed, on any replica. Returns a function that ends it. */
  onChange(listener: (id: string) => void): () => void;
  /** Has the replicas give up their runs of a task. */
  abort(id: string): Promise<void>;
}

/** Gives `undefined` for what is no fleet. */
export const fleetExtensionOf = (fleet: object) => (fleet as { [EXTENSION]?: FleetExtension })[EXTENSION];
