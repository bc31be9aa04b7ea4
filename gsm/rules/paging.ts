// How the BSC pages.
import type { Message } from "../capture/message.ts";
import { describeIdentity } from "../coding/identities.ts";
import type { CellSettings } from "./cell.ts";
import { cellRule, type Evidence, OWN_RULE, type Rule } from "./rule.ts";
import { element, mandatory, named } from "./trace.ts";

/** No paging block comes round sooner. */
const MULTIFRAME_S = 0.235;
const STOPPING_S = 1;

const imsiOf = (paging: Message): string | undefined => describeIdentity(mandatory(paging, "imsi"));
const identityOf = (command: Message): string | undefined =>
  describeIdentity(mandatory(command, "identity"));

/** The MSC's latest Paging that a Paging Command can stem from. */
function requestFor({ trace }: Evidence, command: Message): Message | undefined {
  const [{ at }, identity] = [command, identityOf(command)];
  return named({ messages: trace.connectionless }, "Paging").findLast(
    (each) =>
      each.at <= at &&
      [`TMSI ${element(each, "tmsi").toString("hex")}`, imsiOf(each)].includes(identity),
  );
}

function pagingGroup(imsi: string, cell: CellSettings): number | undefined {
  const reserved = cell.bts.number("channel-description bs-ag-blks-res") ?? 1;
  const multiframes = cell.bts.number("channel-description bs-pa-mfrms");
  const blocks = Math.max(1, (cell.isCombined ? 3 : 9) - reserved);
  return multiframes && Number(imsi.slice(-3)) % (blocks * multiframes);
}

const paging: Rule = {
  name: "paging-group",
  clause: "TS 45.002 §6.5.2",
  summary: "A Paging Command follows a Paging from the MSC, and has the IMSI's paging group.",
  check: (evidence) =>
    cellRule(
      paging,
      ({ name }) => name === "Paging Command" && `a ${name}`,
      ({ message, cell }) => {
        const request = requestFor(evidence, message);
        const imsi = request && imsiOf(request);
        return {
          "whether the MSC has asked for it": [imsi !== undefined, true],
          "the paging group": [element(message, "pagingGroup")[0], imsi && pagingGroup(imsi, cell)],
        };
      },
    ).check(evidence),
};

const repetition: Rule = {
  name: "paging-repetition",
  clause: OWN_RULE,
  summary: "The BSC pages at most once in a multiframe, and stops when the phone answers.",
  *check(evidence) {
    for (const link of evidence.trace.abis) {
      const latest = new Map<Message, number>();
      for (const command of named(link, "Paging Command")) {
        const request = requestFor(evidence, command);
        if (!request) continue;
        const subject = `On ${link.name}, the BSC paged ${imsiOf(request)}`;
        if (command.at - (latest.get(request) ?? 0) < MULTIFRAME_S)
          yield `${subject} twice within one multiframe`;
        latest.set(request, command.at);
        const isAnswered = evidence.trace.connections
          .filter(
            ({ subscriber, bsc }) =>
              subscriber === imsiOf(request) && `${bsc}` === request.link.client,
          )
          .flatMap((each) => named(each, "RR Paging Response"))
          .some(({ at }) => request.at < at && at < command.at - STOPPING_S);
        if (isAnswered) yield `${subject} after it had answered`;
      }
    }
  },
};

export const PAGING_RULES = [paging, repetition];
