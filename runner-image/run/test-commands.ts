import { fileURLToPath } from "node:url";
import { modulePath } from "../../core/package-files.ts";

export interface TestCommand {
  command: string[];
  env?: Record<string, string>;
}

const typescript = (file: string): TestCommand => ({
  command: [process.execPath, modulePath(import.meta.url, "../test-host/main"), file],
  env: process.env.NODE_COMPILE_CACHE ? { NODE_COMPILE_CACHE: process.env.NODE_COMPILE_CACHE } : {},
});

const python = (file: string): TestCommand => ({
  command: [
    "python3",
    "-uB",
    fileURLToPath(new URL("../python/run_test.py", import.meta.url)),
    file,
  ],
  env: { PYTHONUTF8: "1" },
});

/** By file extension: the process that runs a test file and speaks `rpc/protocol.ts` for it. */
export const TEST_COMMANDS: Readonly<Record<string, (file: string) => TestCommand>> = {
  ".py": python,
  ".ts": typescript,
  ".mts": typescript,
  ".js": typescript,
  ".mjs": typescript,
};
