// MGCP between the BSC or the MSC and a media gateway (RFC 3435 §3.2, §3.3).
import { between, type Message, type Party } from "./message.ts";
import type { Packet } from "./packets.ts";

export const MGCP_PORT = 2427;
/** As the BSC's template has it. Any other client is an MSC. */
const BSC_PORT = 2728;
const FIRST_ERROR = 400;

/** Audits are left out: clients send them to see that the gateway lives. */
const COMMAND = /^(CRCX|MDCX|DLCX) (\d+) /;
const RESPONSE = /^(\d{3}) (\d+)/;

export class MgcpDecoder {
  /** By address. One that both use is named after the first. */
  readonly #gateways = new Map<string, Party>();
  /** By client and transaction. */
  readonly #commands = new Map<string, string>();

  decode({ payload, source, destination, sourcePort, destinationPort }: Packet): Message[] {
    const text = payload.toString("latin1");
    const [, verb, asked] = COMMAND.exec(text) ?? [];
    const [, code, answered] = RESPONSE.exec(text) ?? [];
    const [port, address] = verb ? [sourcePort, destination] : [destinationPort, source];
    const transaction = `${address} ${port} ${asked ?? answered}`;
    const command = verb ?? this.#commands.get(transaction);
    if (command === undefined) return [];
    const client = port === BSC_PORT ? "BSC" : "MSC";
    const gateway = this.#gateways.get(address) ?? (`${client}'s MGW` as const);
    this.#gateways.set(address, gateway);
    this.#commands.set(transaction, command);
    const ends = between(client, gateway, verb !== undefined);
    if (verb) return [{ name: verb, detail: /^M: *(\w+)/m.exec(text)?.[1], ...ends }];
    const abnormal = Number(code) >= FIRST_ERROR;
    return [
      {
        name: `${command} ${abnormal ? "Error" : "OK"}`,
        detail: abnormal ? code : undefined,
        abnormal,
        ...ends,
      },
    ];
  }
}
