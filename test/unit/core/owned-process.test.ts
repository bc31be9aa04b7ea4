import assert from "node:assert/strict";
import { test } from "node:test";
import { startProcess } from "../../../core/process/owned-process.ts";

async function ending(command, options) {
  const lines = [];
  const child = startProcess({ command, cwd: "/", onLine: (line) => lines.push(line), ...options });
  return { ...(await child.ended), lines };
}

test("a process's end is told after its last line, also if nobody reads its channel", async () => {
  const script = "echo unread >&3; seq 20000; printf last; exit 3";
  const { status, account, lines } = await ending(["sh", "-c", script], { channel: true });
  assert.deepEqual([status, account], [3, "exited with status 3"]);
  assert.deepEqual(lines.slice(-2), ["20000", "last"]);
});

test("a signal is named, though a child outside the group keeps the output open", async () => {
  const script = "setsid sh -c 'kill -USR1 $0; while echo; do sleep 0.1; done' $$ & wait";
  const { status, signal, account } = await ending(["sh", "-c", script]);
  assert.deepEqual([status, signal, account], [undefined, "SIGUSR1", "was killed by SIGUSR1"]);
});

test("a process that cannot start ends with the reason", async () => {
  for (const [command, cwd, reason] of [
    [["true"], "/proc/none", /ENOENT/],
    [["true"], "/dev/null", /ENOTDIR/],
    [["true", "x".repeat(2 ** 24)], "/", /E2BIG/],
  ]) {
    const { status, account } = await ending(command, { cwd });
    assert.equal(status, undefined);
    assert.match(account, /^did not start /);
    assert.match(account, reason);
  }
});
