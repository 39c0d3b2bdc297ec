// Reading a key and then writing it are two calls, and another writer can come between them. A storage that can make
// them one step offers that under this key.

/** The same in every copy of tickwell, as when `require` and `import` are mixed. */
export const UPDATE_ITEM = Symbol.for('tickwell.updateItem');

/** Stores what `change` makes of the text under a key. If another writer was quicker, `change` is called again. */
export type UpdateItem = (key: string, change: (stored: unknown) => string) => Promise<void>;
