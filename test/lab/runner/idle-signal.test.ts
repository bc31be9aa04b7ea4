import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { startProcess } from "../../../core/process/owned-process.ts";
import { folderWith } from "../../support/files.ts";

/** Works for 2 ms between naps of NAP ms. Its status says whether SIGTERM has found it at work. */
const BUSY_DAEMON = `#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>
static volatile int working;
static void end(int signal) { _exit(working); }
int main(int count, char **words) {
  int nap = atoi(words[1]);
  signal(SIGTERM, end);
  working = 1;
  write(1, "up\\n", 3);
  for (;;) {
    for (clock_t until = clock() + CLOCKS_PER_SEC / 500; clock() < until;);
    if (nap) working = 0, poll(0, 0, nap), working = 1;
  }
}`;
const cwd = folderWith({ "daemon.c": BUSY_DAEMON });
execFileSync("gcc", ["-o", "daemon", "daemon.c"], { cwd });

async function statusAfterStop(napMs) {
  const up = Promise.withResolvers();
  const daemon = startProcess({ command: ["./daemon", String(napMs)], cwd, onLine: up.resolve });
  await up.promise;
  await daemon.stop(5000);
  return (await daemon.ended).status;
}

test("SIGTERM never interrupts a daemon's work", async () => {
  for (let round = 0; round < 20; round++) assert.equal(await statusAfterStop(4), 0);
});

test("a daemon that never rests gets it all the same", async () => {
  assert.equal(await statusAfterStop(0), 1);
});
