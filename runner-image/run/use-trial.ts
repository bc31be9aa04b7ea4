import { existsSync, mkdtempSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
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
  const { trialFolder, signal } = run.options;
  try {
    run.trial = await (trialFolder
      ? openShared(path, trialFolder, signal)
      : open(path, workDir, signal));
  } catch (error) {
    if (run.options.signal.aborted) return;
    throw error instanceof ConfigError ? new LabError(`Bad trial: ${error.message}`) : error;
  }
  run.log.writeStamped(`trial ${run.trial.folder}: ${[...run.trial.packages.keys()].join(", ")}`);
  for (const remark of run.trial.remarks) run.note(remark);
  run.programs.build = trialBuild(run.trial, (message) => run.note(message));
}

async function open(path: string, workDir: string, signal: AbortSignal): Promise<Trial> {
  return (await import("../host/builds/trial.ts")).openTrial(path, workDir, signal);
}

/** Two runs that come at once each unpack their own. */
async function openShared(path: string, folder: string, signal: AbortSignal): Promise<Trial> {
  const note = join(folder, "trial");
  if (existsSync(note)) return deserialize(readFileSync(note));
  const workDir = mkdtempSync(join(folder, "t"));
  const trial = await open(path, workDir, signal);
  writeFileSync(`${workDir}.note`, serialize(trial));
  renameSync(`${workDir}.note`, note);
  return trial;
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
