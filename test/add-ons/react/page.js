// The script of the page in which the hooks are tested. It puts what the tests need on `window`.
import * as React from 'react';
import { createRoot, hydrateRoot } from 'react-dom/client';
import { renderToString } from 'react-dom/server';
import * as tickwell from 'tickwell';
import { cron } from 'tickwell/cron';
import * as lite from 'tickwell/lite';
import * as hooks from 'tickwell/react';
import { ManualClock } from 'tickwell/testing';

const { act, createElement, StrictMode } = React;
const hostTimers = new Set();
const views = [];

function sleep(wake, ms = 0) {
  const cancel = clock.sleep(ms, () => {
    hostTimers.delete(cancel);
    window.wakes++;
    wake();
  });
  hostTimers.add(cancel);
  return cancel;
}
const clear = (cancel) => hostTimers.delete(cancel) && cancel();

window.clock = new ManualClock();
// The timers that the hooks make for themselves read the host's time, so that is put on the manual clock.
performance.now = () => clock.now();
Date.now = () => clock.wallTime();
Object.assign(window, { setTimeout: sleep, setImmediate: sleep, clearTimeout: clear, clearImmediate: clear });

function Probe({ view, useHooks, props }) {
  view.value = useHooks(props);
  return 'text';
}

/** Mounts a component that calls `useHooks(props)`. `view.value` is what that last returned. */
async function mount(useHooks, props) {
  const { isStrict, isHydrated } = window.mode;
  const container = document.createElement('div');
  const view = {};
  const tree = (current) => {
    const element = createElement(Probe, { key: current?.key, view, useHooks, props: current });
    return isStrict ? createElement(StrictMode, null, element) : element;
  };
  let root;
  if (isHydrated) container.innerHTML = renderToString(tree(props));
  await act(async () => {
    root = isHydrated ? hydrateRoot(container, tree(props)) : createRoot(container);
    if (!isHydrated) root.render(tree(props));
  });
  view.render = (next) => act(async () => root.render(tree(next)));
  view.unmount = () => act(async () => root.unmount());
  views.push(view);
  return view;
}

/** It takes a moment to mount, as in a real page. */
function Row({ useText }) {
  React.useEffect(() => clock.stall(0.02), []);
  return createElement('p', null, useText());
}

/** Shows `useText()` in 500 rows for three seconds. */
async function countRows(useText) {
  const container = document.createElement('div');
  const root = createRoot(container);
  let commits = 0;
  const rows = Array.from({ length: 500 }, (_, key) => createElement(Row, { key, useText }));
  const tree = createElement(React.Profiler, { id: 'rows', onRender: () => commits++ }, rows);
  await act(async () => root.render(window.mode.isStrict ? createElement(StrictMode, null, tree) : tree));
  commits = 0;
  // `act` would join the commits of several wakes into one, so near each second it gets 1 ms at a time.
  for (let second = 1; second <= 3; second++) {
    await act(() => clock.advance(second * 1000 - 1 - clock.now()));
    for (let ms = 0; ms < 30; ms++) await act(() => clock.advance(1));
  }
  const shown = [...new Set([...container.children].map((row) => row.textContent))];
  const counts = { hostTimers: hostTimers.size, commits, shown };
  await act(async () => root.unmount());
  return counts;
}

/** Runs a scenario from time 0, and unmounts what it has mounted. */
async function playScenario(scenario, mode) {
  const warnings = [];
  console.error = console.warn = (...parts) => warnings.push(parts.join(' '));
  hostTimers.clear();
  Object.assign(window, { mode, clock: new ManualClock({ wallTime: '2027-02-01T00:00:00Z' }), log: [], wakes: 0 });
  const value = structuredClone(await scenario());
  for (const view of views.splice(0)) await view.unmount();
  return { value, warnings, hostTimers: hostTimers.size };
}

Object.assign(window, tickwell, lite, hooks, {
  IS_REACT_ACT_ENVIRONMENT: true,
  ...{ React, createRoot, hydrateRoot, renderToString, cron, mount, countRows, playScenario },
  advance: (ms) => act(() => clock.advance(ms)),
  note: (text) => log.push(`${text} at ${clock.now()}`),
  wait: (ms) => new Promise((resolve) => clock.sleep(ms, resolve)),
});
