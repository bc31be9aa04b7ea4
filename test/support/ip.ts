import { execa } from "execa";

/** Runs commands of `ip`, behind a prefix such as nsenter. */
export function ip(commands, prefix = []) {
  const [program, ...args] = [...prefix, "ip", "-batch", "-"];
  return execa(program, args, { input: commands.join("\n") });
}
