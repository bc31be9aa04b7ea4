import { DAEMONS } from "../../../core/lab/resources/daemons.ts";
import { Element } from "../osmocom/element.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { Apn, Internet } from "../../packet-data/internet.ts";
import { NODE_HAS_IPV6, requireTunnelRights } from "../../packet-data/rights.ts";

export class Ggsn extends Element {
  readonly internet: Internet;
  readonly #apns: Apn[];

  constructor(scope: TestScope, address: string, internet: Internet) {
    super(scope, DAEMONS.ggsn, address);
    // Without them the daemon would die, and the build under test would get the blame.
    requireTunnelRights();
    if (!NODE_HAS_IPV6) scope.run.note("The node has no IPv6, so the GGSN offered none.");
    this.internet = internet;
    this.#apns = internet.apnsFor(address);
  }

  override start(): Promise<void> {
    // What starts first stops last. Without its tunnels osmo-ggsn logs errors as fast as it can,
    // and may then crash on SIGTERM.
    this.internet.open();
    return super.start();
  }

  protected override onStarted(): Promise<void> {
    return this.internet.adopt(this.#apns);
  }

  protected configuration(): object {
    return { apns: this.#apns };
  }
}
