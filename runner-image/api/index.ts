// What a suite gets from `import … from "gsmlab"`.
export { type Test, test, type TestContext } from "./test.ts";
export type * from "./broadcast.ts";
export type * from "./elements.ts";
export type * from "./handset.ts";
export type * from "./lab.ts";
export type * from "./messages.ts";
export type * from "./mme.ts";
export type * from "./modem.ts";
export type * from "./packet-core.ts";
export type * from "./packet.ts";
export type * from "./radio.ts";
export type * from "./relay.ts";
export type * from "./smpp.ts";
export type * from "./sms-centre.ts";
export type * from "./speech.ts";
export type * from "./ussd.ts";
export type * from "./waiting.ts";
export type { Band, ChannelCombination, Cipher, Codec } from "../../core/lab/resources/values.ts";
