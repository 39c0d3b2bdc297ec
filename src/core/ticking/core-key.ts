/**
 * The property that holds a timer's inner workings. Unlike a private field, it can be read by add-ons, and by
 * another copy of tickwell, as when a program mixes `require` and `import`.
 */
export const CORE = /* @__PURE__ */ Symbol.for('tickwell.core');
