// Types of number and numbering plans (SMPP 3.4, §5.2.5 and §5.2.6).
const ISDN_NUMBER = { ton: 1, npi: 1 };
const ALPHANUMERIC = { ton: 5, npi: 0 };

/** SMPP has no plus sign: the type of the number says that it is international. */
export function encodeAddress(party: string): { ton: number; npi: number; address: string } {
  const digits = /^\+?([\d*#]+)$/.exec(party)?.[1];
  return { ...(digits ? ISDN_NUMBER : ALPHANUMERIC), address: digits ?? party };
}
