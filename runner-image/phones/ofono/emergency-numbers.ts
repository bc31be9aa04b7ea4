/** A phone without a SIM, or with one that lists none, knows these (TS 22.101 §10.1.1). */
const KNOWN_TO_EVERY_PHONE = ["112", "911", "000", "08", "110", "999", "118", "119"];

/** Whether a modem with its `own` list may take what is dialled for an emergency call. */
export function isEmergencyNumber(dialled: string, own: readonly string[]): boolean {
  // Codes such as *31# may come before the number, and pauses and tones after it.
  const [, number = ""] = /^(?:[*#]+\d+#)*\+?(\d*)/.exec(dialled.replace(/[\s()./-]/g, "")) ?? [];
  return [...KNOWN_TO_EVERY_PHONE, ...own].includes(number);
}
