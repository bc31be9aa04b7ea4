// IMSIs and numbers for the test's phones, which no real subscriber has.
import { configIn, fileOf, type NetworkFolder } from "../../core/network-folder/network-folder.ts";

const IMSI_DIGITS = 15;
const FIRST_DIGITS = [7, 8, 6, 5, 4, 3, 2, 9];
const LENGTHS = [5, 7, 9, 11];

/** They are the network's own, so that the phones do not roam. */
export function freeImsis(
  { plmn }: NetworkFolder,
  taken: ReadonlySet<string>,
  count: number,
): string[] {
  const imsis: string[] = [];
  const prefix = `${plmn.mcc}${plmn.mnc}99`;
  for (let serial = 1; imsis.length < count; serial++) {
    const imsi = prefix + String(serial).padStart(IMSI_DIGITS - prefix.length, "0");
    if (!taken.has(imsi)) imsis.push(imsi);
  }
  return imsis;
}

/** The first of `count` numbers. If it can be helped, no SMPP route takes them. */
export function freeNumbers(
  { daemons }: NetworkFolder,
  taken: ReadonlySet<string>,
  count: number,
): number {
  const esmes = configIn(fileOf(daemons, "msc")).root.child("smpp").each("esme");
  const prefixes = esmes.flatMap(([, node]) =>
    node.all("route prefix").map((route) => route.split(" ")[2] ?? ""),
  );
  const blocks = LENGTHS.flatMap((length) =>
    FIRST_DIGITS.map((digit) => digit * 10 ** (length - 1) + 1),
  );
  const has = (first: number, isBad: (number: string) => boolean): boolean =>
    Array.from({ length: count }, (_, index) => String(first + index)).some(isBad);
  const free = blocks.filter((first) => !has(first, (number) => taken.has(number)));
  const isRouted = (number: string): boolean =>
    prefixes.some((prefix) => number.startsWith(prefix));
  return free.find((first) => !has(first, isRouted)) ?? free[0] ?? 10 ** 14 + 1;
}
