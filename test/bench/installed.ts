// The command as a user has it: packed, installed elsewhere, and run by the machine's own Node.js.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { packagePath } from "../../core/package-files.ts";
import { folderWith } from "../support/files.ts";
import { sourceOf } from "../support/releases.ts";

const NODE = process.env.NODE_BINARY ?? ["/usr/bin/node"].find(existsSync) ?? process.execPath;
const QUIET = ["--prefer-offline", "--no-audit", "--no-fund"];

/** Of a released commit, or else of this checkout. `time` takes the words, and gives the seconds. */
export async function installed(release) {
  const source = release ? await sourceOf(release) : packagePath();
  if (release) await execa("npm", ["ci", ...QUIET], { cwd: source });
  const project = folderWith({ "package.json": "{}" });
  const pack = ["pack", "--silent", "--pack-destination", project];
  const { stdout } = await execa("npm", pack, { cwd: source });
  await execa("npm", ["install", ...QUIET, `./${stdout.split("\n").at(-1)}`], { cwd: project });
  const root = join(project, "node_modules/gsmlab");
  const env = { XDG_CACHE_HOME: join(project, "cache"), NODE_COMPILE_CACHE: undefined };
  const run = (words, options) =>
    execa(NODE, [join(root, "dist/cli/main.js"), ...words], { cwd: project, env, ...options });
  const time = async (words, options) => (await run(words, options)).durationMs / 1000;
  // It builds the clock and fills the caches.
  await run(["run", "--virtual", "ussd:virtual", "--fast"]);
  return { root, run, time };
}
