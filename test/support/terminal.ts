// Runs the command on a real terminal, and types at it.
import { join } from "node:path";
import { after } from "node:test";
import { stripVTControlCharacters } from "node:util";
import { eventually } from "./eventually.ts";
import { gsmlab } from "./command.ts";

const RELAY = `import os, pty, sys
sys.exit(os.waitstatus_to_exitcode(pty.spawn(["sh", "-c", 'stty cols 200 rows 50; exec "$@"', "sh", *sys.argv[1:]])))`;

export function onTerminal(args, options) {
  const env = { TERM: "xterm", XDG_STATE_HOME: join(options.cwd, "state"), ...options.env };
  const command = gsmlab(args, { ...options, env, under: ["python3", "-c", RELAY] });
  after(() => command.kill("SIGKILL"));
  let [raw, seen] = ["", 0];
  command.stdout.on("data", (chunk) => (raw += chunk));
  const screen = () => stripVTControlCharacters(raw).replaceAll("\r", "");
  /** Waits for text that has come since the last match. */
  const expect = async (pattern) => {
    const look = () => pattern.exec(screen().slice(seen));
    const found = await eventually(() => `${pattern} in:\n${screen()}`, look);
    seen += found.index + found[0].length;
    return found;
  };
  const type = (keys) => void command.stdin.write(keys);
  return { command, expect, type, ask: (keys, pattern) => (type(keys), expect(pattern)) };
}
