// What one run of a generated test has shown.
import { z } from "zod";
import { parseJson } from "../../core/documents/json.ts";
import type { TestResult } from "../../core/results/run-result.ts";
import { type Fact, FACT_KINDS, LOG_MARK } from "./suite/lib/facts.ts";

export interface Observation {
  facts: Fact[];
  /** How many probes it has begun. */
  begun: number;
  /** The last command that it has begun. */
  doing?: string | undefined;
  /** Why it has no verdict, such as a limit of the virtual lab. */
  trouble?: string | undefined;
  /** The runner's account, if a daemon has died. */
  death?: string | undefined;
  /** All that it has told. */
  records: unknown[];
}

export const BREAKS_OFF = "The test";
const record = z.object({
  begins: z.int().optional(),
  withdraws: z.int().optional(),
  doing: z.string().optional(),
  fact: z
    .object({
      kind: z.enum(FACT_KINDS),
      subject: z.string(),
      value: z.string(),
      probe: z.int(),
    })
    .optional(),
});
const DEATH = /^(osmo-[a-z]+)\S* (crashed with|was killed by|exited with|has an? \w+ report)/m;

export function isDeath({ subject }: Pick<Fact, "subject">): boolean {
  return /^osmo-\w+ (crashes|exits|has a sanitizer's report)$/.test(subject);
}

export function observationOf({ outcome, failure }: TestResult, log: string): Observation {
  const records = log.split("\n").flatMap((line) => {
    const at = line.indexOf(`| ${LOG_MARK}`);
    return at < 0 ? [] : (parseJson(z.unknown(), line.slice(at + 2 + LOG_MARK.length)) ?? []);
  });
  const told = records.flatMap((each) => record.safeParse(each).data ?? []);
  const count = (key: "begins" | "withdraws"): number => told.filter((each) => key in each).length;
  const begun = count("begins") - count("withdraws");
  const facts = told.flatMap(({ fact }) => (fact && fact.probe < begun ? fact : []));
  if (!failure || outcome === "known") return { facts, begun, records };
  const [death, probe] = [DEATH.exec(failure.message), begun - 1];
  if (!death) {
    const [headline = ""] = failure.message.split("\n");
    if (outcome === "errored") return { facts, begun, records, trouble: headline };
    const ending = { kind: "result", subject: BREAKS_OFF, value: "breaks off", probe } as const;
    return { facts: [...facts, ending], begun, records, death: headline };
  }
  const [, program, how = ""] = death;
  const account = failure.message.slice(death.index);
  const verb = / report/.test(account.split("\n")[0] ?? "")
    ? "has a sanitizer's report"
    : how.startsWith("exited")
      ? "exits"
      : "crashes";
  const fact = { kind: "fault", subject: `${program} ${verb}`, value: "yes", probe } as const;
  const doing = told.findLast((each) => each.doing)?.doing;
  return { facts: [...facts, fact], begun, records, doing, death: account };
}

/** The same for each death of one cause in one build: how it ended, and where. */
export function causeOfDeath(account: string): string {
  const [headline = ""] = account.split(/\. |\n/);
  const frames = account.match(/^ *#\d+ .*/gm) ?? [];
  const own = frames.filter((frame) => !/ in lib(c|talloc)\.|osmo_panic|abort|raise/.test(frame));
  const place = own
    .slice(0, 2)
    .map((frame) => frame.replace(/^ *#\d+ (0x\w+ in )?| at \S*\//g, " ").trim());
  // One that refuses its configuration quotes the line, or says why as it ends.
  const [log = ""] = account.split("\nThe daemons have logged");
  const lastWords =
    /below line:\s+(\S+(?: [a-z-]+)*)/.exec(log)?.[1] ?? log.split("\n").slice(1).at(-1);
  const refused = headline.includes(" exited ") && lastWords?.replace(/^\d{17} /, "").slice(0, 100);
  const statement = headline
    .replace(/_[\d.]+| while stopping/g, "")
    .replace(/0x\w+|\b\d{3,}\b/g, "#");
  return [statement, ...place, ...(refused ? [refused] : [])].join(", ");
}
