import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { Pulse } from "../../../core/waiting/pulse.ts";
import { Turns } from "../../../core/waiting/turns.ts";
import { INTERFACES } from "../../../gsm/capture/interfaces.ts";
import type { Elements } from "../../../gsm/capture/message.ts";
import { cbspLength, readCbsp } from "../../../gsm/capture/services.ts";
import type * as Api from "../../api/index.ts";
import type { Bts } from "../bts/bts.ts";
import { Refused } from "../../host/errors.ts";
import type { Bsc } from "../daemons/bsc.ts";
import { hasCellsInTheOpen, refuseInTheOpen } from "../../host/scope/open-air.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import * as cbsp from "./messages.ts";
import { IE, REQUEST, word } from "./messages.ts";

type Addressed<T> = Omit<T, "cells"> & { cells?: Bts[] };

export const ANSWER_MS = 10_000;
const MOST_TIMES = 0xffff;
const UCS2 = 0x48;
const NORMAL_CATEGORY = 2;
const BASIC_CHANNEL = [IE("channel"), 0];
/** Their message identifiers, of which those of ETWS come first (TS 23.041 §9.4.1.2.2). */
const PUBLIC_WARNINGS = { first: 4352, last: 6399 };
const SECURITY_BYTES = 50;

/** Stands in for a cell broadcast centre, as a client of one BSC. */
export class Cbc {
  readonly #scope: TestScope;
  readonly #bsc: Bsc;
  readonly #socket: Socket;
  readonly #turns = new Turns();
  readonly #received = new Pulse();
  /** The topics of the warnings, which a Kill names without a channel. */
  readonly #warnings = new Set<number>();
  #input = Buffer.alloc(0);

  static async connect(scope: TestScope, bsc: Bsc): Promise<Cbc> {
    const server = [
      "server",
      `local-ip ${bsc.address}`,
      `local-port ${INTERFACES.CBSP.port}`,
      "exit",
    ];
    await bsc.vty("configure terminal", "cbc", ...server, "mode server");
    const cbc = new Cbc(scope, bsc);
    await once(cbc.#socket, "connect", { signal: scope.signal });
    scope.run.note("The runner stood in for a cell broadcast centre.");
    return cbc;
  }

  constructor(scope: TestScope, bsc: Bsc) {
    this.#scope = scope;
    this.#bsc = bsc;
    this.#socket = connect({ host: bsc.address, port: INTERFACES.CBSP.port, noDelay: true });
    this.#socket.on("error", (error) => scope.log(`CBC: ${error.message}`));
    this.#socket.on("data", (chunk: Buffer) => {
      this.#input = Buffer.concat([this.#input, chunk]);
      this.#received.fire();
    });
    scope.teardown.add("the CBC", () => void this.#socket.destroy());
  }

  async write(broadcast: Addressed<Api.Broadcast>): Promise<void> {
    if (PUBLIC_WARNINGS.first <= broadcast.topic && broadcast.topic <= PUBLIC_WARNINGS.last)
      this.#requireShielding();
    const pages = cbsp.pagesOf(broadcast.text);
    const { period = 2 * pages.length, times = MOST_TIMES, replaces } = broadcast;
    await this.#request("write", [
      [
        IE("messageIdentifier"),
        ...word(broadcast.topic),
        IE("newSerial"),
        ...word(broadcast.serial),
      ],
      replaces === undefined ? [] : [IE("oldSerial"), ...word(replaces)],
      cellsOf(broadcast),
      BASIC_CHANNEL,
      [IE("category"), NORMAL_CATEGORY],
      [IE("period"), period >> 4, period & 0xf],
      [IE("times"), ...word(times)],
      [IE("pages"), pages.length, IE("coding"), UCS2],
      ...pages,
    ]);
  }

  async warn(warning: Addressed<Api.Warning>): Promise<void> {
    this.#requireShielding();
    this.#warnings.add(warning.topic);
    await this.#request("write", [
      [IE("messageIdentifier"), ...word(warning.topic), IE("newSerial"), ...word(warning.serial)],
      cellsOf(warning),
      [IE("emergency"), 1],
      [IE("warningType"), (warning.topic - PUBLIC_WARNINGS.first) << 1, 0],
      [IE("security"), ...Buffer.alloc(SECURITY_BYTES)],
      [IE("warningPeriod"), warning.seconds],
    ]);
  }

  async count(broadcast: Addressed<Api.BroadcastId>): Promise<number> {
    const ask = async (cells: Bts[]): Promise<number> => {
      const question = [...naming({ ...broadcast, cells }), BASIC_CHANNEL];
      return cbsp.broadcastsIn((await this.#request("status", question)).completed);
    };
    if (broadcast.cells) return ask(broadcast.cells);
    // For the whole BSS, osmo-bsc gives no numbers. It refuses for a cell without that broadcast.
    const counts = this.#bsc.cells.members.map((cell) => ask([cell]));
    const known = (await Promise.allSettled(counts)).filter((each) => each.status === "fulfilled");
    if (known.length === 0) await Promise.all(counts);
    return known.reduce((sum, { value }) => sum + value, 0);
  }

  async kill(broadcast: Addressed<Api.BroadcastId>): Promise<void> {
    const channel = this.#warnings.delete(broadcast.topic) ? [] : BASIC_CHANNEL;
    await this.#request("kill", [...naming(broadcast), channel]);
  }

  async reset(): Promise<void> {
    await this.#request("reset", [cellsOf({})]);
  }

  async keepAlive(): Promise<void> {
    await this.#request("keepAlive", [[IE("keepAlivePeriod"), 10]]);
  }

  /** Any phone that camps on the cell sounds the alarm, also one that the network has refused. */
  #requireShielding(): void {
    if (hasCellsInTheOpen(this.#scope.run.plan))
      refuseInTheOpen(this.#scope, "broadcast a public warning");
  }

  #request(name: keyof typeof REQUEST, elements: number[][]): Promise<Elements> {
    const type = REQUEST[name];
    return this.#turns.take(async () => {
      this.#socket.write(cbsp.encode(type, elements));
      const answer = await this.#scope.until({
        what: `${this.#bsc.name} to answer the CBC's ${name}`,
        timeoutMs: ANSWER_MS,
        wakeOn: [this.#received],
        check: () => this.#take([type + 1, type + 2]),
      });
      const found = readCbsp(answer).elements;
      if (answer[0] === type + 1) return found;
      const cause = cbsp.causeIn(found.failures);
      throw new Refused(`${this.#bsc.name} refused the CBC's ${name}: ${cause.name}`, cause.code);
    });
  }

  /** Skips what the BSC says unasked, such as that it has restarted. */
  #take(types: number[]): Buffer | undefined {
    for (let end; (end = cbspLength(this.#input));) {
      const message = this.#input.subarray(0, end);
      this.#input = this.#input.subarray(end);
      if (types.includes(message.readUInt8())) return message;
    }
    if (this.#socket.destroyed) throw new Refused(`${this.#bsc.name} has closed the CBC's link`);
    return undefined;
  }
}

function cellsOf({ cells }: { cells?: Bts[] }): number[] {
  return cbsp.cellList(cells?.map((bts) => bts.describe()));
}

function naming(broadcast: Addressed<Api.BroadcastId>): number[][] {
  const { topic, serial } = broadcast;
  return [
    [IE("messageIdentifier"), ...word(topic), IE("oldSerial"), ...word(serial)],
    cellsOf(broadcast),
  ];
}
