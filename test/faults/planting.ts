// Makes trials of a stock daemon with one planted fault.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { findOnPath } from "../../runner-image/host/builds/programs.ts";
import { folderWith } from "../support/files.ts";
import { archive, trialWith } from "../support/trial.ts";

const SANITIZERS = { overflow: "address", leak: "address", undefined: "undefined" };
const libraries = new Map();

function library(sanitizer) {
  if (!libraries.has(sanitizer)) {
    const file = join(folderWith(), "plant.so");
    const flags = ["-shared", "-fPIC", "-g", "-Wall", "-Werror"];
    if (sanitizer) flags.push(`-fsanitize=${sanitizer}`);
    execFileSync("gcc", [...flags, "-o", file, join(import.meta.dirname, "plant.c")]);
    libraries.set(sanitizer, readFileSync(file));
  }
  return libraries.get(sanitizer);
}

/**
 * The files of a package whose `program` is the installed one behind a wrapper. `plant` holds the
 * settings of plant.c, and `config` is a sed script for the daemon's config file. With
 * `planted: false` the wrapper and the library are the same, and do nothing.
 */
export function packageWith({ program, plant = {}, config }, { planted = true } = {}) {
  const stock = findOnPath(program);
  assert.ok(stock, `${program} is not installed`);
  const sanitizer = SANITIZERS[plant.do];
  const runtime =
    sanitizer === "address"
      ? execFileSync("gcc", ["-print-file-name=libasan.so"], { encoding: "utf8" }).trim()
      : "";
  const settings = Object.entries(planted ? plant : {});
  const wrapper = `#!/bin/sh
[ "$1" = -c ] || exec ${stock} "$@"
sed -E '${(planted && config) || ""}' "$2" > planted.cfg
shift 2
${settings.map(([name, value]) => `export PLANT_${name.toUpperCase()}='${value}'`).join("\n")}
export LD_PRELOAD="${runtime} \${0%/*}/../lib/plant.so $LD_PRELOAD"
exec ${stock} -c planted.cfg "$@"
`;
  return archive([
    { path: `bin/${program}`, content: wrapper },
    { path: "lib/plant.so", content: library(sanitizer) },
  ]);
}

export function trialFor(fault, options) {
  const name = fault.program.startsWith("osmo-bts") ? "osmo-bts" : fault.program;
  return trialWith({ [`${name}.build-1.tgz`]: packageWith(fault, options) });
}
