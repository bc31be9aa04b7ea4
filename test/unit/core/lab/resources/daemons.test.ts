import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { DAEMON_KINDS } from "../../../../../core/lab/resources/daemons.ts";
import { packagePath } from "../../../../../core/package-files.ts";

test("each daemon has a template, and is installed if a lab needs it", () => {
  const installed = readFileSync(packagePath("scripts/packages/run.txt"), "utf8").split("\n");
  for (const { program, neededFor } of DAEMON_KINDS) {
    assert.ok(existsSync(packagePath("templates", `${program}.cfg.njk`)), program);
    assert.equal(installed.includes(program), neededFor !== undefined, program);
  }
});
