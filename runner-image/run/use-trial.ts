import { existsSync } from "node:fs";
import { join } from "node:path";
import { ConfigError } from "../../core/documents/problems.ts";
import { installedBuild, type Build } from "../host/builds/programs.ts";
import type { Trial } from "../host/builds/trial.ts";
import { LabError } from "../host/errors.ts";
import type { RunScope } from "../host/scope/run-scope.ts";

/** Makes the run take its programs from its trial. A bad trial or template is a `LabError` of no device. */
export async function useTrial(run: RunScope, workDir: string): Promise<void> {
  run.templates.requireAllUsed();
  const path = run.plan.trial;
  if (path === undefined) return;
  const { openTrial } = await import("../host/builds/trial.ts");
  try {
    run.trial = await openTrial(path, workDir, run.options.signal);
  } catch (error) {
    if (run.options.signal.aborted) return;
    throw error instanceof ConfigError ? new LabError(`Bad trial: ${error.message}`) : error;
  }
  run.log.writeStamped(`trial ${run.trial.folder}: ${[...run.trial.packages.keys()].join(", ")}`);
  for (const remark of run.trial.remarks) run.note(remark);
  run.programs.build = trialBuild(run.trial, (message) => run.note(message));
}

function trialBuild(trial: Trial, note: (message: string) => void): Build {
  return {
    async locate(packageName, program) {
      const folder = trial.packages.get(packageName);
      if (folder === undefined) {
        const installed = await installedBuild.locate(packageName, program);
        if (installed) note(`The trial has no ${packageName}, so the installed one ran.`);
        return installed;
      }
      // Falling back here would pass a build whose program is missing.
      const path = join(folder, "bin", program);
      if (existsSync(path)) return { path, env: { LD_LIBRARY_PATH: join(folder, "lib") } };
      throw new LabError(`Bad trial: its ${packageName} has no bin/${program}`);
    },
  };
}
