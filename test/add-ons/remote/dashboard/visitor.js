import { chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { CHROMIUM, QUIET_FLAGS } from '../../../support/chromium.js';

const VIEWPORT = { width: 1280, height: 720 };

/** Opens one tab for a whole suite, and passes it to `onOpen`. A new tab for each test took longer than most tests do. */
export function useTab(onOpen, options) {
  let browser;
  let page;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: CHROMIUM, args: QUIET_FLAGS });
    page = await browser.newPage({ viewport: VIEWPORT, ...options });
    onOpen(page);
  });
  afterEach(async () => {
    await page.setViewportSize(VIEWPORT);
    await page.emulateMedia({ colorScheme: 'light' });
    await page.mouse.move(0, 0);
    await page.goto('about:blank');
  });
  afterAll(() => browser?.close());
}

export const eventually = (read) => expect.poll(read, { timeout: 20_000 });

/** What tests do on the dashboard and read from it. `getPage` gives the Playwright page of the current test. */
export function visitorOf(getPage) {
  const row = (id) => getPage().locator('#tasks tr', { has: getPage().getByText(id, { exact: true }) });
  const press = (name, within = getPage()) => within.getByRole('button', { name, exact: true }).press('Enter');
  return {
    row,
    press,
    pressInDetails: (name) => press(name, getPage().locator('#details')),
    text: (selector) => eventually(() => getPage().textContent(selector)),
    /** The text of each element that matches, as it is shown, on one line. */
    lines: (selector) =>
      eventually(async () => (await getPage().locator(selector).allInnerTexts()).map((t) => t.replace(/\s+/g, ' '))),
    field: (id, name) => eventually(() => row(id).locator(`[data-field=${name}]`).innerText()),
    strip: (id) => eventually(() => row(id).locator('.strip').getAttribute('aria-label')),
    shownIds: () => eventually(() => getPage().locator('#tasks [data-field=id]').allTextContents()),
    focused: () => eventually(() => getPage().evaluate(() => document.activeElement.textContent)),
  };
}
