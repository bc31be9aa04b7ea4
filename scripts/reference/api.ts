import * as is from "../../core/lab/resources/values.ts";
import { apiDeclarations, type Declaration, type Member } from "./declarations.ts";
import { code, codeList, meaningOf, requireNoStrays, table } from "./markdown.ts";
import { TIMEOUTS } from "./timeouts.ts";

const FIRST = ["TestContext", "Lab", "Network", "Core", "Modem", "Call"];
const VALUES = {
  AuthAlgo: is.authAlgo,
  Band: is.band,
  ChannelCombination: is.channelCombination,
  Cipher: is.cipher,
  Codec: is.codec,
};

export async function apiPage(): Promise<string[]> {
  const rank = ({ name }: Declaration): number =>
    FIRST.includes(name) ? FIRST.indexOf(name) : FIRST.length;
  const all = (await apiDeclarations()).sort(
    (a, b) => rank(a) - rank(b) || a.name.localeCompare(b.name, "en"),
  );
  requireNoStrays(
    TIMEOUTS,
    all.flatMap(({ name, members }) => members.map((each) => `${name}.${each.name}`)),
  );
  const link = (name: string): string =>
    all.some((each) => each.name === name) ? `[${name}](#${name.toLowerCase()})` : code(name);
  const timed = all.filter(({ name, bases }) => [name, ...bases].includes("WaitOptions"));
  const takesTimeout = ({ source }: Member): boolean =>
    timed.some(({ name }) => source.includes(name));
  return [
    "# The test API",
    'A test file exports `test(async (context) => { … })` as its default, with `test` and these types from `"gsmlab"`. [Writing suites](../writing-suites.md) is the guide.',
    "Where a method takes `timeoutMs`, that replaces the timeout given here. Every call also ends with the test's own time limit.",
    all.map(({ name }) => link(name)).join(" · "),
    ...all.flatMap(({ name, comment, source, bases, members }) => [
      `## ${name}`,
      comment ?? "",
      source ? `\`\`\`ts\n${source}\n\`\`\`` : "",
      bases.length > 0 ? `It has all of ${bases.map(link).join(", ")}.` : "",
      table(
        ["Property", "Notes"],
        members
          .filter(({ isMethod }) => !isMethod)
          .map((each) => [code(each.source), each.comment ?? ""]),
      ),
      ...members
        .filter(({ isMethod }) => isMethod)
        .flatMap((each) => method(`${name}.${each.name}`, each, takesTimeout(each))),
    ]),
    "## Values",
    table(
      ["Type", "Values"],
      Object.entries(VALUES).map(([name, { options }]) => [code(name), codeList(options)]),
    ),
    "`MessageName`, `InterfaceName` and `ElementName` are listed under [Messages](messages.md).",
  ];
}

function method(name: string, { source, comment }: Member, takesTimeout: boolean): string[] {
  const timeout = takesTimeout
    ? meaningOf(`the timeout of ${name}`, TIMEOUTS[name])
    : TIMEOUTS[name];
  return [
    `### ${name}`,
    `\`\`\`ts\n${source}\n\`\`\``,
    meaningOf(name, comment),
    timeout ? `Timeout: ${timeout}.` : "",
  ];
}
