import assert from "node:assert/strict";
import { after } from "node:test";
import { chromium } from "playwright-core";
import { findOnPath } from "../../runner-image/host/builds/programs.ts";

/** Chromium, until the test file ends. */
export async function launchBrowser() {
  const executablePath =
    findOnPath("chromium") ?? assert.fail("Install chromium: scripts/setup test");
  const browser = await chromium.launch({ executablePath });
  after(() => browser.close());
  return browser;
}
