import { fileURLToPath } from "node:url";
import { execa } from "execa";
import { folderWith } from "./files.ts";

const MAIN = fileURLToPath(new URL("../../cli/main.ts", import.meta.url));

/** Runs the command from source, blind to the configuration of whoever runs the tests. */
export function gsmlab(args, { env = {}, under = [], ...options } = {}) {
  const [program, ...words] = [...under, process.execPath, MAIN, ...args];
  return execa(program, words, {
    reject: false,
    all: true,
    ...options,
    env: { HOME: options.cwd ?? folderWith(), OSMO_GSM_TESTER_CONF: undefined, ...env },
  });
}
