import { labLimit } from "../../host/errors.ts";

// Types of number and numbering plans (SMPP 3.4, §5.2.5 and §5.2.6).
const INTERNATIONAL = { ton: 1, npi: 1 };
const UNKNOWN_TYPE = { ton: 0, npi: 1 };
const ALPHANUMERIC = { ton: 5, npi: 0 };
const SHORT_CODE = /^[\d*#]{1,8}$/;

interface Address {
  ton: number;
  npi: number;
  address: string;
}

/** SMPP has no plus sign: the type of the number says that it is international. */
export function encodeRecipient(number: string): Address {
  return { ...INTERNATIONAL, address: number.replace("+", "") };
}

export function encodeSender(sender: string): Address {
  if (SHORT_CODE.test(sender)) return { ...UNKNOWN_TYPE, address: sender };
  if (/^\+?[\d*#]+$/.test(sender)) return encodeRecipient(sender);
  const [foreign] = /[^ -ÿ]/.exec(sender) ?? [];
  if (foreign) throw labLimit(`a sender's name crosses SMPP as Latin-1, which lacks ${foreign}`);
  return { ...ALPHANUMERIC, address: sender };
}
