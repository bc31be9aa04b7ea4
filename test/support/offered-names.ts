// The commands, options, methods and chart values that a checkout of gsmlab offers.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { parse } from "yaml";

async function commandsOf(root, ...command) {
  const { stdout } = await execa(process.execPath, [
    join(root, "cli/main.ts"),
    ...command,
    "--help",
  ]);
  const options = stdout.match(/(?<=^ {2}(-\w, )?)--[\w-]+/gm) ?? [];
  const names = options.map((option) => ["gsmlab", ...command, option].join(" "));
  const list = command.length > 0 ? (stdout.split("\nCommands:")[1] ?? "") : stdout;
  for (const name of list.match(/(?<=^ {2})[a-z][\w-]*/gm) ?? [])
    if (name !== "help")
      names.push(
        ["gsmlab", ...command, name].join(" "),
        ...(await commandsOf(root, ...command, name)),
      );
  return names;
}

const pathsIn = (values, prefix) =>
  Object.entries(values ?? {}).flatMap(([key, value]) =>
    value?.constructor === Object
      ? [prefix + key, ...pathsIn(value, `${prefix}${key}.`)]
      : prefix + key,
  );

export async function namesOfferedBy(root) {
  const { REMOTE_TYPES } = await import(join(root, "runner-image/run/remote-types.ts"));
  return [
    ...(await commandsOf(root)),
    ...Object.keys(await import(join(root, "runner-image/api/index.ts"))).map(
      (name) => `import ${name}`,
    ),
    ...REMOTE_TYPES.flatMap(({ name, methods }) =>
      Object.keys(methods).map((each) => `${name}.${each}`),
    ),
    ...pathsIn(parse(readFileSync(join(root, "charts/gsmlab/values.yaml"), "utf8")), "chart "),
  ];
}
