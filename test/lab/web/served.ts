// The operator's pages in Chromium, for states of a lab that a cluster would take minutes to reach.
// test/cluster/shared/web.test.ts has the way from Kubernetes to the page.
import assert from "node:assert/strict";
import { once } from "node:events";
import { join } from "node:path";
import express from "express";
import { ArtifactStore } from "../../../operator/artifacts/store.ts";
import { downloadRoutes } from "../../../operator/http/downloads.ts";
import { webRouter } from "../../../operator/web/router.ts";
import { launchBrowser } from "../../support/browser.ts";
import { folderWith } from "../../support/files.ts";

const browser = await launchBrowser();

/** Opens `path` of a lab in this state. `change` alters the state, and tells the page so. */
export async function serve(t, path: string, given = {}) {
  const state = { runs: [], queue: [], schedules: [], devices: [], volume: folderWith(), ...given };
  const store = new ArtifactStore(state.volume, Infinity);
  const idOf = ({ metadata, status }, attempt = status.attempt) => ({ uid: metadata.uid, attempt });
  const listeners = new Set<() => void>();
  const view = {
    namespace: "lab",
    runs: () => [...state.runs],
    run: (name) => state.runs.find(({ metadata }) => metadata.name === name),
    queue: () => state.queue,
    schedules: () => state.schedules,
    devices: () => state.devices,
    poolProblem: () => undefined,
    artifactFolder: (run, attempt) => store.folder(idOf(run, attempt)),
    artifacts: (run, attempt) => store.list(idOf(run, attempt)),
    subscribe: (listener) => (listeners.add(listener), () => listeners.delete(listener)),
  };
  const app = express().use("/artifacts", downloadRoutes(view)).use(webRouter(view));
  const server = app.listen(0, "127.0.0.1");
  await once(server, "listening");
  const page = await browser.newPage({
    baseURL: `http://127.0.0.1:${server.address().port}`,
    viewport: { width: 1200, height: 800 },
    locale: "en-GB",
    timezoneId: "Europe/Berlin",
  });
  page.setDefaultTimeout(60_000);
  const errors = [];
  page.on("pageerror", ({ message }) => errors.push(message));
  t.after(async () => {
    const folder = process.env.SCREENSHOTS;
    if (folder) await page.screenshot({ path: join(folder, `${t.name.slice(0, 40)}.png`) });
    await page.close();
    server.close().closeAllConnections();
    assert.deepEqual(errors, []);
  });
  await page.goto(path);
  const change = (changes): void => {
    Object.assign(state, changes);
    for (const listener of listeners) listener();
  };
  const texts = async (selector: string): Promise<string[]> =>
    (await page.locator(selector).allInnerTexts()).map((text) => text.replace(/\s+/g, " ").trim());
  return { page, change, texts };
}
