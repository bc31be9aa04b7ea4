// What is sure to be wrong between a network's files, though each daemon accepts its own.
import { CellSettings } from "../../gsm/rules/cell.ts";
import { type ConfigNode, parsePointCode } from "../../gsm/rules/configuration.ts";
import { type Cast, placeOf } from "./casting.ts";
import { isWildcard, listenersOf, m3uaClients, m3uaServers } from "./endpoints.ts";
import type { ConfigFile } from "./survey.ts";

const POINT_CODES = { msc: "0.23.1", bsc: "0.23.3" };

interface Setting {
  value: string;
  place: string;
}

/** Each is a sentence that begins with a file and a line. */
export function mistakesIn({ files, faults }: Cast, msc: ConfigFile, bsc: ConfigFile): string[] {
  const stp = files.find(({ role }) => role === "stp");
  return [
    ...plmnMistakes(msc, bsc),
    ...pointCodeMistakes(msc, bsc),
    ...faults,
    ...(stp ? admissionMistakes(stp) : []),
    ...unitMistakes(bsc),
    ...CellSettings.allIn(bsc.root).flatMap((cell) => timeslotMistakes(bsc, cell)),
  ];
}

/** What fails with the releases of today, and may not with a later one. */
export function doubtsIn({ files }: Cast): string[] {
  const gateways = files.filter(
    ({ role, root }) => role === "mgw" && !root.child("mgcp").text("rtp bind-ip"),
  );
  return gateways
    .flatMap(listenersOf)
    .filter(isWildcard)
    .map(
      (each) =>
        `${placeOf(each)}: with neither "bind ip" nor "rtp bind-ip", osmo-mgw offers 0.0.0.0 for speech.`,
    );
}

export function plmnIn({ root }: ConfigFile): { mcc: string; mnc: string } {
  const network = root.child("network");
  return {
    mcc: (network.text("network country code") ?? "1").padStart(3, "0"),
    mnc: (network.text("mobile network code") ?? "1").padStart(2, "0"),
  };
}

export function pointCodeIn(file: ConfigFile): Setting {
  const { role, root } = file;
  const number = role === "msc" ? root.child("msc").text("cs7-instance-a") : undefined;
  const instances = root.each("cs7 instance");
  const [, node = root] = instances.find(([own]) => own === number) ?? instances[0] ?? [];
  const value = node.all("point-code").findLast((text) => /^\d/.test(text));
  const place = placeOf({ file, line: node.child(`point-code ${value}`).line });
  return { value: value ?? POINT_CODES[role === "msc" ? "msc" : "bsc"], place };
}

/** The number of the BSC's `msc` node that means this MSC. */
export function mscNumberIn(bsc: ConfigFile, msc: ConfigFile): number | undefined {
  const code = parsePointCode(pointCodeIn(msc).value);
  return switchesOf(bsc).find(({ value }) => parsePointCode(value) === code)?.number;
}

function switchesOf(file: ConfigFile): (Setting & { number: number })[] {
  const entries = file.root.each("cs7 instance").flatMap(([, node]) => node.each("sccp-address"));
  const addressOf = (node: ConfigNode): ConfigNode | undefined =>
    entries.find(([name]) => name === node.text("msc-addr"))?.[1];
  return file.root.each("msc").map(([number, node]) => ({
    number: Number(number),
    value: addressOf(node)?.text("point-code") ?? POINT_CODES.msc,
    place: placeOf({ file, line: addressOf(node)?.lineOf("point-code") ?? node.line }),
  }));
}

function plmnMistakes(msc: ConfigFile, bsc: ConfigFile): string[] {
  const [own, theirs] = [plmnIn(bsc), plmnIn(msc)];
  if (own.mcc === theirs.mcc && own.mnc === theirs.mnc) return [];
  const words = own.mcc === theirs.mcc ? "mobile network code" : "network country code";
  const at = (file: ConfigFile): string =>
    placeOf({ file, line: file.root.child("network").lineOf(words) });
  return [
    `${at(bsc)}: the BSC's PLMN is ${own.mcc}-${own.mnc}, but the MSC's is ${theirs.mcc}-${theirs.mnc} (${at(msc)})`,
  ];
}

function pointCodeMistakes(msc: ConfigFile, bsc: ConfigFile): string[] {
  const [own, theirs, [sought]] = [pointCodeIn(bsc), pointCodeIn(msc), switchesOf(bsc)];
  const hasOwnFormat = ({ root }: ConfigFile): boolean =>
    root.each("cs7 instance").some(([, node]) => node.text("point-code format"));
  if ([msc, bsc].some(hasOwnFormat)) return [];
  if (parsePointCode(own.value) === parsePointCode(theirs.value))
    return [`${own.place}: the BSC has the MSC's point code, ${own.value} (${theirs.place})`];
  if (!sought || mscNumberIn(bsc, msc) !== undefined) return [];
  return [
    `${sought.place}: the BSC seeks its MSC at the point code ${sought.value}, but the MSC has ${theirs.value} (${theirs.place})`,
  ];
}

function admissionMistakes(file: ConfigFile): string[] {
  const servers = m3uaServers(file.root);
  const isOpen = servers.some(({ node }) => node.has("accept-asp-connections dynamic-permitted"));
  if (!servers[0] || isOpen || m3uaClients(file.root).length > 1) return [];
  return [
    `${placeOf({ file, line: servers[0].node.line })}: the STP does not admit both the MSC and the BSC: ` +
      'it needs an "asp" for each, or "accept-asp-connections dynamic-permitted"',
  ];
}

/** The BSC would give the second one's BTS the first one's settings. */
function unitMistakes(file: ConfigFile): string[] {
  const cells = CellSettings.allIn(file.root);
  return cells.flatMap((cell) => {
    const twin = cells.find((other) => unitOf(other).id === unitOf(cell).id);
    const place = placeOf({ file, line: unitOf(cell).line });
    return twin === cell ? [] : `${place}: ${cell.name} has the same unit id as ${twin?.name}`;
  });
}

function unitOf({ bts }: CellSettings): { id: string; line: number | undefined } {
  const words = ["ipa unit-id", "ip.access unit_id"].find((each) => bts.text(each)) ?? "";
  const id = (bts.text(words) ?? "0 0").split(" ").map(Number).join(" ");
  return { id, line: bts.lineOf(words) ?? bts.line };
}

function timeslotMistakes(file: ConfigFile, cell: CellSettings): string[] {
  const types = cell.carriers.flatMap((node, trx) =>
    node.all("timeslot").map((timeslot) => cell.timeslotType(trx, Number(timeslot))),
  );
  const place = placeOf({ file, line: cell.bts.lineOf("gprs mode") });
  if (!cell.hasPacketData || types.some((type) => type.endsWith("PDCH"))) return [];
  return [`${place}: ${cell.name} offers packet data, but has no timeslot that can be a PDCH`];
}
