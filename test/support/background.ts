// Processes of a test file that has a pid namespace of its own.
import { readdirSync, readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { execa } from "execa";
import { eventually } from "./eventually.ts";

/** Starts a program that runs until the test file ends, and collects what it prints. */
export function background([program, ...args]) {
  const child = execa(program, args, { all: true, buffer: false, reject: false, stdin: "ignore" });
  const lines = [];
  createInterface({ input: child.all }).on("line", (line) => lines.push(line));
  for (const handle of [child, child.stdout, child.stderr]) handle.unref();
  const prints = (text) =>
    eventually(
      () => `${program} to print "${text}", after:\n${lines.join("\n")}`,
      () => lines.some((line) => line.includes(text)),
    );
  return { pid: child.pid, lines, prints };
}

/** The ids of the processes whose command line matches. */
export function processes(pattern) {
  const commandOf = (pid) => {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, "utf8").replaceAll("\0", " ");
    } catch {
      return "";
    }
  };
  return readdirSync("/proc").filter((pid) => /^\d+$/.test(pid) && pattern.test(commandOf(pid)));
}
