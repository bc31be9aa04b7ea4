import type { Command, Option } from "commander";
import { createProgram } from "../../cli/program.ts";
import { code, codeList, meaningOf, table } from "./markdown.ts";

export function commandsPage(): string[] {
  const commands = descendantsOf(createProgram());
  const summaries = commands.map((command) => [
    `[${code(nameOf(command))}](#${nameOf(command).replaceAll(" ", "-")})`,
    meaningOf(nameOf(command), command.description()),
  ]);
  return [
    "# Commands",
    "`kubectl gsmlab` is the same program. Each command takes `--help`. `suite:scenarios` is a suite with [its scenarios](../configuration.md#suites-and-scenarios), such as `voice:trx+amr`.",
    table(["Command", "Purpose"], summaries),
    ...commands.flatMap(section),
  ];
}

function descendantsOf({ commands }: Command): Command[] {
  return commands.flatMap((command) => [command, ...descendantsOf(command)]);
}

function nameOf(command: Command): string {
  return command.parent ? `${nameOf(command.parent)} ${command.name()}` : command.name();
}

function section(command: Command): string[] {
  const name = nameOf(command);
  const explained = command.registeredArguments.filter(({ description }) => description);
  const options = command.options.filter(({ hidden }) => !hidden);
  return [
    `## ${name}`,
    `${command.description().replace(/^./, (first) => first.toUpperCase())}.`,
    `\`\`\`\n${name} ${command.usage()}\n\`\`\``,
    table(
      ["Argument", "Meaning"],
      explained.map((each) => [code(each.name()), each.description]),
    ),
    table(
      ["Option", "Meaning", "Default"],
      options.map((option) => [
        code(option.flags),
        meaningOf(`${name} ${option.flags}`, option.description) + choicesOf(option),
        defaultOf(option),
      ]),
    ),
  ];
}

function choicesOf({ argChoices }: Option): string {
  return argChoices ? `: ${codeList(argChoices)}` : "";
}

function defaultOf({ mandatory, defaultValue, presetArg }: Option): string {
  if (mandatory) return "required";
  if (typeof presetArg === "string") return `${code(presetArg)}, if given without a value`;
  return defaultValue === undefined ? "" : code(String(defaultValue));
}
