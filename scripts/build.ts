// Compiles the source into dist/ and copies the files that it loads by relative path.
import { execFileSync } from "node:child_process";
import { chmodSync, cpSync, existsSync, rmSync } from "node:fs";
import { basename } from "node:path";

const FOLDERS = ["cli", "core", "gsm", "operator", "runner-image", "virtual-lab"];
const NOT_AN_ASSET = /\.ts$|^Containerfile$|^__pycache__$|^\./;

process.chdir(new URL("..", import.meta.url).pathname);
rmSync("dist", { recursive: true, force: true });
execFileSync("node_modules/.bin/tsc", ["-p", "tsconfig.build.json"], { stdio: "inherit" });
for (const folder of FOLDERS.filter(existsSync)) {
  const filter = (path: string): boolean => !NOT_AN_ASSET.test(basename(path));
  cpSync(folder, `dist/${folder}`, { recursive: true, filter });
}
chmodSync("dist/cli/main.js", 0o755);
