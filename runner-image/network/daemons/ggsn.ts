import { DAEMONS } from "../../../core/lab/resources/daemons.ts";
import { configIn, type DaemonFile } from "../../../core/network-folder/network-folder.ts";
import type { Place } from "../osmocom/element-kind.ts";
import { Element } from "../osmocom/element.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { Apn, Internet } from "../../packet-data/internet.ts";
import { NODE_HAS_IPV6, requireTunnelRights } from "../../packet-data/rights.ts";

export class Ggsn extends Element {
  readonly internet: Internet;
  readonly apns: Apn[];

  constructor(scope: TestScope, place: Place, internet: Internet) {
    super(scope, DAEMONS.ggsn, place);
    // Without them the daemon would die, and the build under test would get the blame.
    requireTunnelRights();
    if (!NODE_HAS_IPV6) scope.run.note("The node has no IPv6, so the GGSN offered none.");
    this.internet = internet;
    this.apns = this.file ? apnsIn(this.file) : internet.apnsFor(this.address);
  }

  override start(): Promise<void> {
    // What starts first stops last. Without its tunnels osmo-ggsn logs errors as fast as it can,
    // and may then crash on SIGTERM.
    this.internet.open();
    return super.start();
  }

  protected override onStarted(): Promise<void> {
    return this.internet.adopt(this.apns);
  }

  protected configuration(): object {
    return { apns: this.apns };
  }
}

/** Those that are in service. */
function apnsIn(file: DaemonFile): Apn[] {
  const all = configIn(file)
    .root.each("ggsn")
    .flatMap(([, node]) => node.each("apn"));
  return all.flatMap(([name, node]) => {
    const tun = node.text("tun-device");
    const ipv4 = node.text("ip prefix dynamic");
    const ipv6 = NODE_HAS_IPV6 ? node.text("ipv6 prefix dynamic") : undefined;
    return tun && node.has("no shutdown") && (ipv4 ?? ipv6) ? { name, tun, ipv4, ipv6 } : [];
  });
}
