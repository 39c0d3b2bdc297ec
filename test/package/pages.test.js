import { afterAll, beforeAll, expect, it } from 'vitest';
import { CHROMIUM, launchBare } from '../support/chromium.js';
import { until } from '../support/machine.js';
import { describeWith } from '../support/needs.js';
import { SCRIPTS } from '../support/scripts.js';
import { serveSite } from '../support/site.js';

/** A page that loads a script as the manual says, and shows the ticks of its timer up to the third. */
function pageUsing(script, { format, only: [timerClass] = ['TaskTimer'] }) {
  const opening =
    format === 'es'
      ? `<script type="module">import { ${timerClass} } from '/dist/${script}';`
      : `<script src="/dist/${script}"></script><script>const { ${timerClass} } = tickwell;`;
  return `<output></output>${opening}
    const timer = new ${timerClass}('20ms');
    timer.on('tick', ({ tick }) => {
      document.querySelector('output').append(tick);
      if (tick === 3) timer.stop();
    });
    timer.on('stopped', () => (document.title = 'stopped')).start();
  </script>`;
}

describeWith(CHROMIUM, 'Chromium', 'a page', () => {
  let browser;
  let site;
  beforeAll(async () => {
    [browser, site] = await Promise.all([launchBare(), serveSite()]);
  });
  afterAll(async () => {
    site?.close();
    await browser?.close();
  });

  const withTimer = Object.entries(SCRIPTS).filter(([, { entries }]) => entries.includes('tickwell'));
  it.each(withTimer)('ticks with %s', async (script, contents) => {
    const tab = await browser.open(site.page({ html: pageUsing(script, contents) }));
    await until(() => tab.evaluate("document.title === 'stopped'"));
    expect(await tab.evaluate("document.querySelector('output').textContent")).toBe('123');
    expect(await tab.evaluate("'tickwell' in window")).toBe(contents.format !== 'es');
  });
});
