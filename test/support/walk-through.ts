// Follows docs/walk-through.md: writes its files, runs its commands and compares their output.
import assert from "node:assert/strict";
import { chmodSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { execa } from "execa";
import { packagePath } from "../../core/package-files.ts";
import { folderWith } from "./files.ts";

const withoutFigures = (line) => line.replace(/ *\d+\.\d s\b/g, " N s").trim();

/** Runs the commands of the sections that `isWanted` picks by heading. Returns their number. */
export async function followWalkThrough(isWanted, env = {}) {
  const cwd = folderWith();
  const bin = folderWith({
    gsmlab: `#!/bin/sh\nexec '${process.execPath}' '${packagePath("cli/main.ts")}' "$@"\n`,
  });
  chmodSync(join(bin, "gsmlab"), 0o755);
  const own = {
    ...env,
    HOME: cwd,
    OSMO_GSM_TESTER_CONF: undefined,
    PATH: `${bin}:${env.PATH ?? process.env.PATH}`,
  };
  let commands = 0;
  for (const section of readFileSync(packagePath("docs/walk-through.md"), "utf8").split(/^## /m)) {
    for (const [, language, text] of section.matchAll(/^```(\w+)\n(.*?)^```$/gms)) {
      if (language !== "console") {
        const path = join(cwd, /^(?:#|\/\/) (\S+)/.exec(text)[1]);
        mkdirSync(dirname(path), { recursive: true });
        writeFileSync(path, text);
      } else if (isWanted(section.split("\n")[0])) {
        commands += await runAll(text, { cwd, env: own });
      }
    }
  }
  return commands;
}

async function runAll(session, options) {
  const exchanges = session.split(/^\$ /m).slice(1);
  for (const exchange of exchanges) await check(exchange, options);
  return exchanges.length;
}

/** The page's lines are in the output, in their order. It may leave others out. */
async function check(exchange, options) {
  const [command, ...shown] = exchange.split("\n").filter((line) => !["", "…"].includes(line));
  const { all, exitCode } = await execa("sh", ["-c", command], {
    ...options,
    all: true,
    reject: false,
  });
  assert.equal(exitCode, exchange.includes("\nFailed ") ? 1 : 0, `${command}:\n${all}`);
  const lines = all.split("\n").map(withoutFigures);
  for (const line of shown) {
    const at = lines.indexOf(withoutFigures(line));
    assert.ok(at >= 0, `${command} did not print "${line}":\n${all}`);
    lines.splice(0, at + 1);
  }
}
