// The messages of a trace by name, as a test asks for them.
import { describeLayer3, LAYER_3_NAMES, RR_NAMES } from "../../capture/layer3.ts";
import { unlessCut } from "../../capture/sequence.ts";
import { A_NAMES, type Connection } from "./a-interface.ts";
import { ABIS_NAMES, RSL_IE } from "./abis.ts";
import { element, named, type Signal } from "./signal.ts";
import type { Trace } from "./trace.ts";

/** BSSMAP and RR share many names, so those of RR have this before them. */
const RR = "RR ";

export const MESSAGE_NAMES = [
  ...LAYER_3_NAMES.filter((name) => !RR_NAMES.includes(name)),
  ...RR_NAMES.map((name) => RR + name),
  ...A_NAMES,
  ...ABIS_NAMES,
];

export interface Listed {
  /** Tells it from all others. */
  signal: Signal;
  bytes: Buffer;
  /** Such as `IMSI 901700000000001`. Only the A interface tells. */
  subscriber?: string | undefined;
}

export function messagesNamed(trace: Trace, name: string): Listed[] {
  const others: Pick<Connection, "signals" | "subscriber">[] = [
    { signals: trace.connectionless },
    ...trace.abis,
  ];
  const found: Listed[] = name.startsWith(RR)
    ? radioMessages(trace, name.slice(RR.length))
    : [...trace.connections, ...others].flatMap((dialogue) =>
        named(dialogue, name).map((signal) => ({
          signal,
          bytes: signal.bytes,
          subscriber: dialogue.subscriber,
        })),
      );
  return found.sort((a, b) => a.signal.at - b.signal.at);
}

function radioMessages({ abis }: Trace, name: string): Listed[] {
  return abis
    .flatMap(({ signals }) => signals)
    .flatMap((signal) => {
      // On a common channel, a pseudo length comes first.
      const bytes =
        signal.elements.get(RSL_IE.layer3) ??
        element(signal, RSL_IE.immediateAssignment).subarray(1);
      const isIt = (): boolean => bytes.length > 1 && describeLayer3(bytes)?.name === name;
      return unlessCut(() => (isIt() ? [{ signal, bytes }] : []));
    });
}
