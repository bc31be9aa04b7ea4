import { DAEMONS } from "../../../core/lab/resources/daemons.ts";
import { INTERFACES } from "../../../gsm/capture/interfaces.ts";
import { UsageError } from "../../host/errors.ts";
import type { Place } from "../osmocom/element-kind.ts";
import { Element } from "../osmocom/element.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";

const FORGETTING = { timeoutMs: 30_000, pollMs: 50 };

export const SHOW_SCCP = "show cs7 instance 0 sccp connections";

/** Reads the answer of an MSC or a BSC to `SHOW_SCCP`. */
export function sccpConnections(lines: string[]): string[] {
  return lines.flatMap((line) => {
    const [, reference, state] = /^[IO] +([\da-f]{6}) .* ([A-Z_]{4,}) /i.exec(line) ?? [];
    return reference ? `the SCCP connection ${reference} (${state})` : [];
  });
}

/** An MSC or a BSC, as the SS7 network knows it. */
export interface SignallingPoint {
  name: string;
  address: string;
  /** Its own, so that several points can share an address. */
  port: number;
  point_code: string;
  routing_context: number;
}

/** The SS7 network of one test. Points and STPs may be created in any order. */
export class Signalling {
  readonly stps: Stp[] = [];
  readonly #points = new Map<SignallingPoint, Stp | undefined>();

  addPoint(role: string, { address, file }: Element, stp: Stp | undefined): SignallingPoint {
    const number = this.#points.size + 1;
    const point = {
      name: `${role}${number}`,
      address,
      port: INTERFACES.A.port + number,
      point_code: file?.pointCode ?? `0.${number >> 3}.${number & 7}`,
      routing_context: number,
    };
    this.#points.set(point, stp);
    return point;
  }

  pointsOf(stp: Stp): SignallingPoint[] {
    return [...this.#points].filter(([, own]) => (own ?? stp) === stp).map(([point]) => point);
  }

  /**
   * An STP keeps a lost point pending for 2 s, and a point that links up waits 2 s for the STP's
   * notice. One that comes back at once races the two timers, and stays inactive if it loses.
   */
  async untilForgotten(point: SignallingPoint): Promise<void> {
    const running = this.stps.filter((stp) => stp.isRunning());
    await Promise.all(running.map((stp) => stp.untilForgotten(point)));
  }

  stpOf(point: SignallingPoint): Stp {
    const stp = this.#points.get(point) ?? (this.stps.length === 1 ? this.stps[0] : undefined);
    if (stp) return stp;
    throw new UsageError(`${point.name} was given no STP, and the test has ${this.stps.length}`);
  }
}

export class Stp extends Element {
  readonly #signalling: Signalling;

  constructor(scope: TestScope, place: Place, signalling: Signalling) {
    super(scope, DAEMONS.stp, place);
    this.#signalling = signalling;
    signalling.stps.push(this);
  }

  /** The codes of the points that have an active link to it. */
  activePoints(): Promise<string[]> {
    return this.#pointsThatAre("ACTIVE");
  }

  async untilForgotten({ name, point_code }: SignallingPoint): Promise<void> {
    await this.scope.until({
      what: `${this.name} to notice that ${name} has gone`,
      ...FORGETTING,
      check: async () =>
        !this.isRunning() || !(await this.#pointsThatAre("ACTIVE|PENDING")).includes(point_code),
    });
  }

  async #pointsThatAre(states: string): Promise<string[]> {
    const server = new RegExp(String.raw`^\S+ +AS_(?:${states}) +\d+ +([\d.]+)`);
    const lines = await this.vty("show cs7 instance 0 as all");
    return lines.flatMap((line) => server.exec(line)?.[1] ?? []);
  }

  protected configuration(): object {
    return { points: this.#signalling.pointsOf(this) };
  }
}
