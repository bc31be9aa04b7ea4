// Compiles the source into dist/, copies the files that it loads by relative path, and bundles.
import { execFileSync } from "node:child_process";
import { chmodSync, cpSync, existsSync, rmSync } from "node:fs";
import { basename } from "node:path";
import { bundle } from "./bundle.ts";

const FOLDERS = ["cli", "core", "gsm", "operator", "runner-image", "virtual-lab"];
/** Those that each run starts. */
const PROGRAMS = [
  "cli/main",
  "cli/runner-process/runner-main",
  "cli/runner-process/lab-main",
  "runner-image/test-process/typescript/main",
];
const NOT_AN_ASSET = /\.ts$|^Containerfile$|^entrypoint$|^gsmlab$|^__pycache__$|^\./;

process.chdir(new URL("..", import.meta.url).pathname);
rmSync("dist", { recursive: true, force: true });
execFileSync("node_modules/.bin/tsc", ["-p", "tsconfig.build.json"], { stdio: "inherit" });
for (const folder of FOLDERS.filter(existsSync)) {
  const filter = (path: string): boolean => !NOT_AN_ASSET.test(basename(path));
  cpSync(folder, `dist/${folder}`, { recursive: true, filter });
}
await Promise.all(PROGRAMS.map((program) => bundle(`dist/${program}.js`)));
chmodSync("dist/cli/main.js", 0o755);
