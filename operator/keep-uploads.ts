// An upload stays for as long as a TestRun or a TestSchedule names it.
import { setTimeout as sleep } from "node:timers/promises";
import { isUpload } from "../core/cluster/uploads.ts";
import type { Context } from "./context.ts";

const SWEEPS_WHILE_KEPT = 10;

export function keepUploads({ caches, uploads, settings, log, isReady }: Context): void {
  const keepMs = settings.artifacts.keepUploadSeconds * 1000;
  const sweep = async (): Promise<void> => {
    const specs = [...caches.runs.values(), ...caches.schedules.values()].map(({ spec }) => spec);
    const named = new Set(
      specs.flatMap(({ trial = "", files = "" }) => [trial, files].filter(isUpload)),
    );
    await uploads.sweep(named, keepMs);
    for (const name of named) if (!uploads.has(name)) await uploads.adopt(name);
  };
  const keepSweeping = async (): Promise<never> => {
    for (; ; await sleep(keepMs / SWEEPS_WHILE_KEPT))
      if (isReady())
        await sweep().catch((error: unknown) =>
          log.warn({ err: error }, "could not tend the uploads"),
        );
  };
  void keepSweeping();
}
