// Makes docs/dashboard.png from the built package:  node test/add-ons/remote/dashboard/screenshot.mjs
import { randomUUID } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';
import { TaskTimer } from 'tickwell';
import { cron } from 'tickwell/cron';
import { history } from 'tickwell/extras';
import { expose } from 'tickwell/remote';
import { ManualClock } from 'tickwell/testing';
import { CHROMIUM, QUIET_FLAGS } from '../../../support/chromium.js';
import { runShop } from './shop.js';

const token = randomUUID();
const { exposed } = await runShop({ ManualClock, TaskTimer, cron, expose, history }, { token });
const browser = await chromium.launch({ executablePath: CHROMIUM, args: QUIET_FLAGS });
const page = await browser.newPage({ viewport: { width: 1200, height: 830 }, timezoneId: 'UTC' });
await page.goto(exposed.dashboardUrl);
await page.fill('#token', token);
await page.keyboard.press('Enter');
await page.waitForSelector('#tasks tr');
await page.screenshot({ path: fileURLToPath(new URL('../../../../docs/dashboard.png', import.meta.url)) });
await Promise.all([browser.close(), exposed.close()]);
