/** The property that gives what is behind a task. Every copy of tickwell in a process has the same key. */
export const ENTRY = /* @__PURE__ */ Symbol.for('tickwell.entry');
