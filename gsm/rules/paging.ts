// How the BSC pages.
import { mobileIdentity } from "../capture/layer3.ts";
import type { CellSettings } from "./cell.ts";
import { cellRule, type Evidence, OWN_RULE, type Rule } from "./rule.ts";
import { BSSMAP_IE } from "./trace/a-interface.ts";
import { RSL_IE } from "./trace/abis.ts";
import { element, named, type Signal } from "./trace/signal.ts";

/** No paging block comes round sooner. */
const MULTIFRAME_S = 0.235;
const STOPPING_S = 1;

const imsiOf = (paging: Signal): string | undefined =>
  mobileIdentity(element(paging, BSSMAP_IE.imsi));
const identityOf = (command: Signal): string | undefined =>
  mobileIdentity(element(command, RSL_IE.identity));

/** The MSC's latest Paging that a Paging Command can stem from. */
function requestFor({ trace }: Evidence, command: Signal): Signal | undefined {
  const [{ at }, identity] = [command, identityOf(command)];
  return named({ signals: trace.connectionless }, "Paging").findLast(
    (each) =>
      each.at <= at &&
      [`TMSI ${element(each, BSSMAP_IE.tmsi).toString("hex")}`, imsiOf(each)].includes(identity),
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
  check: (evidence) =>
    cellRule(
      paging,
      ({ name }) => name === "Paging Command" && `a ${name}`,
      ({ signal, cell }) => {
        const request = requestFor(evidence, signal);
        const imsi = request && imsiOf(request);
        return {
          "whether the MSC has asked for it": [imsi !== undefined, true],
          "the paging group": [
            element(signal, RSL_IE.pagingGroup)[0],
            imsi && pagingGroup(imsi, cell),
          ],
        };
      },
    ).check(evidence),
};

const repetition: Rule = {
  name: "paging-repetition",
  clause: OWN_RULE,
  *check(evidence) {
    for (const link of evidence.trace.abis) {
      const latest = new Map<Signal, number>();
      for (const command of named(link, "Paging Command")) {
        const request = requestFor(evidence, command);
        if (!request) continue;
        const subject = `On ${link.name}, the BSC paged ${imsiOf(request)}`;
        if (command.at - (latest.get(request) ?? 0) < MULTIFRAME_S)
          yield `${subject} twice within one multiframe`;
        latest.set(request, command.at);
        const isAnswered = evidence.trace.connections
          .filter(
            ({ subscriber, bsc }) => subscriber === imsiOf(request) && `${bsc}` === request.key,
          )
          .flatMap((each) => named(each, "Paging Response"))
          .some(({ at }) => request.at < at && at < command.at - STOPPING_S);
        if (isAnswered) yield `${subject} after it had answered`;
      }
    }
  },
};

export const PAGING_RULES = [paging, repetition];
