import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import type { ArtifactStore } from "./store.ts";

const CHECK_MS = 30_000;
const RECHECK_MS = 2000;

/** Keeps `store.problem` current. Resolves after the first check. Call it before any upload. */
export async function watchVolume(store: ArtifactStore, log: Logger): Promise<void> {
  let told: string | undefined;
  const check = async (): Promise<void> => {
    await store.check();
    if (store.problem === told) return;
    told = store.problem;
    if (told) log.error(told);
    else log.info("the artifact volume can be written again");
  };
  const keepChecking = async (): Promise<never> => {
    for (let last = performance.now(); ; await sleep(RECHECK_MS)) {
      if (!store.problem && performance.now() - last < CHECK_MS) continue;
      last = performance.now();
      await check();
    }
  };
  // If this fails, the check says why.
  await store.removeBrokenUploads().catch(() => {});
  await check();
  void keepChecking();
}
