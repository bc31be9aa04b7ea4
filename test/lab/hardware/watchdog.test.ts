// The script that guards a program on a BTS, under each shell that a BTS may have.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { execa } from "execa";
import { packagePath } from "../../../core/package-files.ts";
import { folderWith } from "../../support/files.ts";

const SCRIPT = packagePath("runner-image/network/bts/remote/watchdog.sh");
const SILENCE_SECONDS = "3";
const ENDED_BY_SIGTERM = 143;

function guard(shell, seconds) {
  const [program, ...args] = shell.split(" ");
  const words = [...args, SCRIPT, "pid", SILENCE_SECONDS, "1", "", "sleep", seconds];
  const child = execa(program, words, { cwd: folderWith(), reject: false });
  // As after a slow login, or a stall of the link.
  child.stdin.write("\n".repeat(200));
  return child;
}

describe("the watchdog", { concurrency: true }, () => {
  for (const shell of ["dash", "busybox sh", "bash"]) {
    test(`lets a program live whose heartbeats have piled up, under ${shell}`, async (t) => {
      const child = guard(shell, "6");
      const heartbeat = setInterval(() => child.stdin.writable && child.stdin.write("\n"), 100);
      t.after(() => clearInterval(heartbeat));
      assert.equal((await child).exitCode, 0);
    });

    test(`stops a program once the heartbeats do, under ${shell}`, async () => {
      assert.equal((await guard(shell, "60")).exitCode, ENDED_BY_SIGTERM);
    });
  }
});
