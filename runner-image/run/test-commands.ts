import { modulePath } from "../../core/package-files.ts";

export interface TestCommand {
  command: string[];
  env?: Record<string, string>;
}

const typescript = (file: string): TestCommand => ({
  command: [process.execPath, modulePath(import.meta.url, "../test-host/main"), file],
  env: process.env.NODE_COMPILE_CACHE ? { NODE_COMPILE_CACHE: process.env.NODE_COMPILE_CACHE } : {},
});

/** By file extension: the process that runs a test file and speaks `rpc/protocol.ts` for it. */
export const TEST_COMMANDS: Readonly<Record<string, (file: string) => TestCommand>> = {
  ".ts": typescript,
  ".mts": typescript,
  ".js": typescript,
  ".mjs": typescript,
};
