import { DAEMONS } from "../../../core/lab/resources/daemons.ts";
import type { OsmuxUse } from "../../api/index.ts";
import type { Place } from "../osmocom/element-kind.ts";
import { Element } from "../osmocom/element.ts";
import { startCapture } from "../../host/process/capture.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";

/** Osmux gets a file of its own: next to its MGCP, Wireshark takes it for broken RTP. */
export const OSMUX_PORT = 1984;

export class Mgw extends Element {
  #osmux: OsmuxUse = "off";

  constructor(scope: TestScope, place: Place) {
    super(scope, DAEMONS.mgw, place);
  }

  setOsmux(use: OsmuxUse): void {
    this.requireNotStarted("set Osmux");
    this.#osmux = use;
  }

  override async start(): Promise<void> {
    await super.start();
    if (this.#osmux === "off") return;
    const filter = `udp port ${OSMUX_PORT} and dst host ${this.address}`;
    await startCapture(this.scope, { file: `${this.name}/osmux.pcap`, filter, remote: false });
  }

  override async resourcesInUse(): Promise<string[]> {
    const endpoints = (await this.vty("show mgcp"))
      .join("\n")
      .split(/^(?=\w+ trunk \d+ endpoint)/m);
    return endpoints
      .filter((endpoint) => endpoint.includes("CONN:"))
      .map((endpoint) => `the endpoint ${/endpoint (\S+):/.exec(endpoint)?.[1]}`);
  }

  protected configuration(): object {
    return { osmux: this.#osmux, osmux_port: OSMUX_PORT };
  }
}
