// Ordinary programs on the fast clock. Each waits so long that it could not pass in real time.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { execa } from "execa";
import { findSandbox } from "../../../cli/runner-process/sandbox.ts";
import { fastClockPrefix } from "../../../virtual-lab/fast-clock/launch.ts";
import { folderWith } from "../../support/files.ts";

const { prefix: sandbox, problem } = await findSandbox();
assert.ok(sandbox, `The fast clock needs namespaces: ${problem}`);

const onTheClock = (...command) => withKeeperUnder([], command);

async function withKeeperUnder(wrapper, command) {
  const folder = folderWith();
  const keeper = [...wrapper, ...(await fastClockPrefix(folder))];
  const [program, ...args] = [...sandbox, ...keeper, ...command];
  const ended = await execa(program, args, { reject: false, timeout: 120_000, killSignal: 9 });
  return Object.assign(ended, { refusal: readFileSync(join(folder, "refusal"), "utf8") });
}

/** How many seconds pass on its own clock while Python runs these lines. */
async function secondsOf(lines) {
  const modules = "asyncio, os, select, signal, socket, subprocess, threading, time";
  const script = `import ${modules}\nbegan = time.monotonic()\n${lines}\nprint(time.monotonic() - began)`;
  const { stdout, stderr, exitCode } = await onTheClock("python3", "-c", script);
  assert.equal(exitCode, 0, stderr);
  return Number(stdout);
}

function compiled(source, ...flags) {
  const path = join(folderWith(), "program");
  execFileSync("cc", ["-xc", "-", "-o", path, ...flags], { input: source });
  return path;
}

const about = (value, expected, slack = 0.1) =>
  assert.ok(value >= expected && value < expected + slack, `${value} is not ${expected}`);

/** Holds the keeper up before it reads a memory map, as a busy host may. */
const LATE_MAPS = `#include <dlfcn.h>
#include <string.h>
#include <unistd.h>
void *fopen(const char *path, const char *mode) {
  if (strstr(path, "/maps")) usleep(300000);
  return ((void *(*)(const char *, const char *))dlsym(RTLD_NEXT, "fopen"))(path, mode);
}`;
const WRAPPER = `#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>
int main(int count, char **words) {
  syscall(SYS_nanosleep, &(struct timespec){ 0, 100000000 }, 0);
  return execv(words[1], words + 1);
}`;
/** Like any program while it is being loaded, it has no clock and does not wait. */
const LOADING = `#include <time.h>
int main(void) { while (clock() < CLOCKS_PER_SEC / 2); }`;

const TIMERFD = `#include <poll.h>
#include <sys/timerfd.h>
#include <unistd.h>
int main(void) {
  struct pollfd timer = { timerfd_create(CLOCK_MONOTONIC, 0), POLLIN };
  unsigned long long ticks, sum = 0;
  timerfd_settime(timer.fd, 0, &(struct itimerspec){ { 10 }, { 10 } }, 0);
  for (sleep(55); sum < 20 && poll(&timer, 1, -1) == 1 && read(timer.fd, &ticks, 8) == 8;) sum += ticks;
  return sum != 20;
}`;

/** It passes for an Osmocom daemon that ticks, and now and then tells a child the time. */
const TICKER = `#include <poll.h>
#include <stdio.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>
int osmo_select_main(int polling) { return 0; }
static double ms(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1e3 + time.tv_nsec / 1e6;
}
int main(void) {
  int ends[2];
  double sent, latest = 0, began = ms();
  pipe(ends);
  if (!fork()) {
    close(ends[1]);
    while (poll(&(struct pollfd){ ends[0], POLLIN }, 1, -1) && read(ends[0], &sent, 8) == 8)
      if (sent - began > 100 && ms() - sent > latest) latest = ms() - sent;
    return !printf("%f ", latest);
  }
  for (int tick = 1; tick <= 5000; tick++) {
    poll(0, 0, 2);
    if (tick % 7 == 0) sent = ms(), write(ends[1], &sent, 8);
  }
  close(ends[1]);
  wait(0);
  printf("%f", (ms() - began) / 1000);
}`;

describe("the fast clock", { concurrency: 2 }, () => {
  const waits = {
    sleep: "time.sleep(200)",
    select: "select.select([], [], [], 200)",
    poll: "select.poll().poll(200_000)",
    epoll: "asyncio.run(asyncio.sleep(200))",
    "a lock": "threading.Event().wait(200)",
    "another thread": "t = threading.Thread(target=time.sleep, args=[200]); t.start(); t.join()",
    "an alarm": "signal.signal(14, lambda *_: None); signal.alarm(200); signal.pause()",
    "a child": 'os.system("timeout 200 sleep 999")',
    "a timerfd": `subprocess.run(["${compiled(TIMERFD)}"], check=True)`,
    "Node.js": `os.system("${process.execPath} -e 'setTimeout(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1e5), 1e5)'")`,
    "a socket's time limit": `s = socket.socket(type=socket.SOCK_DGRAM); s.bind(("127.0.0.1", 0))
s.setsockopt(socket.SOL_SOCKET, socket.SO_RCVTIMEO, (200).to_bytes(16, "little"))
try: s.recvmsg(1)
except BlockingIOError: pass`,
  };
  for (const [name, lines] of Object.entries(waits)) {
    test(`ends a wait for ${name} at its time`, async () =>
      about(await secondsOf(lines), 200, 0.3));
  }

  for (const flags of [["-O0"], ["-O2", "-D_FORTIFY_SOURCE=2"]]) {
    test(`ends each of the C library's timed waits at its time, with ${flags.join(" ")}`, async () => {
      const source = readFileSync(new URL("timed-waits.c", import.meta.url));
      const program = compiled(source, "-w", ...flags);
      const { stdout, stderr, exitCode } = await onTheClock("unshare", "--ipc", program);
      const isRight = (line) => / 1 (19\.99|20\.[0-2])\d*$/.test(line);
      assert.deepEqual(
        stdout.split("\n").filter((line) => !isRight(line)),
        [],
      );
      assert.equal(exitCode, 0, stderr);
    });
  }

  test("is refused on a 32-bit system", async () => {
    const folder = folderWith();
    const { arch } = process;
    Object.defineProperty(process, "arch", { value: "arm" });
    const prefix = fastClockPrefix(folder);
    Object.defineProperty(process, "arch", { value: arch });
    await assert.rejects(
      prefix,
      /--fast: the fast clock needs a 64-bit system, and this one is arm/,
    );
  });

  test("starts at the true date, and gives all processes one time", async () => {
    const before = Math.floor(Date.now() / 1000);
    const { stdout } = await onTheClock("sh", "-c", "date +%s; sleep 600; date +%s");
    const [first, second] = stdout.split("\n").map(Number);
    assert.ok(before <= first && first <= Date.now() / 1000 + 1, stdout);
    about(second - first, 600, 2);
  });

  test("stands while another process computes", async () => {
    const lines = `child = subprocess.Popen(["python3", "-c", "import time\\nwhile time.process_time() < 0.5: pass"])
while child.poll() is None: time.sleep(0.001)`;
    about(await secondsOf(lines), 0);
  });

  test("lets a lone daemon tick by itself, but not past what it has said", async () => {
    const { stdout } = await onTheClock(compiled(TICKER, "-w", "-rdynamic"));
    const [latestMs, seconds] = stdout.split(" ").map(Number);
    about(latestMs, 0, 1);
    about(seconds, 10, 0.2);
  });

  test("goes on beside a process on standby, and stands for it afterwards", async () => {
    const lines = `child = subprocess.Popen(["python3", "-c", "import time\\nwhile time.process_time() < 0.8: pass"])
def standby(pid):
    with open(os.environ["GSMLAB_CLOCK"] + "/clock-page", "r+b") as page: page.write(pid.to_bytes(4, "little"))
standby(child.pid)
time.sleep(0.5)
assert child.poll() is None, "the clock has waited for it"
standby(0)
while child.poll() is None: time.sleep(0.001)`;
    about(await secondsOf(lines), 0.5);
  });

  test("stands while a process is stopped, as on a stalled host", async () => {
    const lines = `child = subprocess.Popen(["sh", "-c", "kill -STOP $$"])
os.waitpid(child.pid, os.WUNTRACED)
real = lambda: float(open("/proc/uptime").read().split()[0])
stopped = real()
time.sleep(1)
assert real() - stopped > 5, "the clock went on without it"`;
    about(await secondsOf(lines), 1);
  });

  test("goes on beside a program that never pauses", async () => {
    const lines = 'subprocess.Popen(["sh", "-c", "while :; do :; done"]); time.sleep(0.5)';
    about(await secondsOf(lines), 0.5, 0.5);
  });

  test("goes at real speed while that is asked for", async () => {
    const lines = `real = lambda: float(open("/proc/uptime").read().split()[0])
with open(os.environ["GSMLAB_CLOCK"] + "/real-speed", "w"):
    held = real(); time.sleep(1); assert real() - held > 0.9
time.sleep(199)`;
    about(await secondsOf(lines), 200);
  });

  test("names a program that waits without it", async () => {
    const program = compiled("int usleep(); int main(void) { usleep(300000); }", "-static");
    assert.equal(
      (await onTheClock("sh", "-c", `sleep 1; exec ${program}`)).refusal,
      `${program}\n`,
    );
    assert.equal((await onTheClock("sh", "-c", "sleep 1; exec sleep 1")).refusal, "");
  });

  test("does not blame a program that is only starting for its wrapper's wait", async () => {
    const late = compiled(LATE_MAPS, "-D_GNU_SOURCE", "-shared", "-fPIC");
    const { exitCode, refusal } = await withKeeperUnder(
      ["env", `LD_PRELOAD=${late}`],
      [compiled(WRAPPER), compiled(LOADING, "-static")],
    );
    assert.deepEqual([exitCode, refusal], [0, ""]);
  });

  test("passes on how its command has ended", async () => {
    assert.equal((await onTheClock("sh", "-c", "exit 3")).exitCode, 3);
    assert.equal((await onTheClock("sh", "-c", "kill -SEGV $$")).exitCode, 128 + 11);
  });
});
