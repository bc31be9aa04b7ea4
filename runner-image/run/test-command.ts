import module from "node:module";
import { fileURLToPath } from "node:url";
import { modulePath } from "../../core/package-files.ts";
import { FEW_THREADS } from "../../core/process/node-flags.ts";
import { findOnPath } from "../host/builds/programs.ts";
import { LabError } from "../host/errors.ts";

/** See `import-test.ts`. */
const OWN_LINKER = ["--experimental-vm-modules", "--disable-warning=ExperimentalWarning"];

export interface TestCommand {
  command: string[];
  env: Record<string, string>;
}

/** The process that runs a test file and speaks `rpc/protocol.ts` for it. */
export function testCommand(file: string): TestCommand {
  return file.endsWith(".py") ? python(file) : typescript(file);
}

/** Whether its process can be started ahead of its turn. */
export function waitsForGreeting(file: string): boolean {
  return !file.endsWith(".py");
}

function typescript(file: string): TestCommand {
  const { NODE_COMPILE_CACHE, XDG_CACHE_HOME } = process.env;
  return {
    command: [
      process.execPath,
      FEW_THREADS,
      ...("registerHooks" in module ? [] : OWN_LINKER),
      modulePath(import.meta.url, "../test-process/typescript/main"),
      file,
    ],
    env: {
      ...(NODE_COMPILE_CACHE && { NODE_COMPILE_CACHE }),
      ...(XDG_CACHE_HOME && { XDG_CACHE_HOME }),
    },
  };
}

function python(file: string): TestCommand {
  const interpreter = findOnPath("python3");
  if (!interpreter) throw new LabError("python3 is missing: install the package python3");
  const main = fileURLToPath(new URL("../test-process/python/run_test.py", import.meta.url));
  // Printing must not fail a test, whatever it prints.
  const env = { PYTHONUTF8: "1", PYTHONIOENCODING: "utf-8:backslashreplace" };
  return { command: [interpreter, "-uB", main, file], env };
}
