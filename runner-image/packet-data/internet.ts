import { iperf3Settings } from "../../core/lab/config/settings.ts";
import type { Addresses, Iperf3Options } from "../api/index.ts";
import type { TestScope } from "../host/scope/test-scope.ts";
import { Host } from "./host.ts";
import { Namespace, PATIENT_TCP, setUp } from "./namespace.ts";
import { locate, namespaceTool } from "./programs.ts";
import { NODE_HAS_IPV6 } from "./rights.ts";

/** Set aside for benchmarks (RFC 2544, RFC 5180). */
const OWN = { ipv4: "198.18.0.1", ipv6: "2001:2::1" };
/** It keeps four GPRS timeslots busy. More would only fill the queues, and then overflow them. */
const PHONE_WINDOW = 6000;
const FIRST_PORT = 5201;
/** 100.64.0.0/10 (RFC 6598) has room for so many GGSNs with two /24 each. */
const POOLS = 8192;

/** An access point of a GGSN, with the pools that its phones get their addresses from. */
export interface Apn {
  name: string;
  tun: string;
  ipv4: string | undefined;
  ipv6: string | undefined;
}

/**
 * What lies behind a test's GGSNs. Their tunnels end here and not on the node, so that no route or
 * subnet is added there, and a phone reaches nothing but this.
 */
export class Internet extends Host {
  /** Each says what its part of the network knows of a modem's traffic. */
  readonly witnesses: ((imsi: string) => Promise<string>)[] = [];
  /** Each throws if the lab itself has lost packets since a time of `performance.now()`. */
  readonly lossChecks: ((since: number) => void)[] = [];
  readonly #pools = new Set<number>();
  #namespace: Promise<Namespace> | undefined;
  #nextPort = FIRST_PORT;

  constructor(scope: TestScope) {
    super(scope, "the internet");
  }

  addresses(): Promise<Addresses> {
    return Promise.resolve(NODE_HAS_IPV6 ? OWN : { ipv4: OWN.ipv4 });
  }

  iperf3Settings(): Iperf3Options {
    const { settings, resources } = this.scope.run.plan;
    const written = settings.iperf3cli ?? {};
    const { time, protocol, packet_length } = iperf3Settings.loose().parse(written);
    const windowBytes = resources.modem.some(({ virtual }) => virtual) ? PHONE_WINDOW : undefined;
    return { seconds: time, protocol, packetBytes: packet_length, windowBytes };
  }

  takePort(): number {
    return this.#nextPort++;
  }

  /** Names and pools follow from the GGSN's address, which no other run has. */
  apnsFor(ggsn: string): Apn[] {
    const octets = Buffer.from(ggsn.split(".").map(Number));
    let index = octets.readUInt16BE(2) % POOLS;
    while (this.#pools.has(index)) index = (index + 1) % POOLS;
    this.#pools.add(index);
    const tun = `gsm${octets.toString("hex")}`;
    const v4 = (half: number): string =>
      `100.${64 + (index >> 7)}.${2 * (index % 128) + half}.0/24`;
    const v6 = (half: number): string | undefined =>
      NODE_HAS_IPV6 ? `fd00:${index.toString(16)}:${half + 1}::/56` : undefined;
    return [
      { name: "internet", tun: `${tun}v4`, ipv4: v4(0), ipv6: undefined },
      { name: "inet6", tun: `${tun}v6`, ipv4: undefined, ipv6: v6(0) },
      { name: "inet46", tun: `${tun}v46`, ipv4: v4(1), ipv6: v6(1) },
    ].filter(({ ipv4, ipv6 }) => ipv4 ?? ipv6);
  }

  /** Begins to make its namespace. A failure shows when that is used. */
  open(): void {
    this.namespace().catch(() => undefined);
  }

  /** Takes over the tunnels that a GGSN has just made. It keeps its ends of them. */
  async adopt(apns: Apn[]): Promise<void> {
    const [namespace, links] = await Promise.all([
      this.namespace(),
      setUp(this.scope, [locate("ip"), "-oneline", "link"]),
    ]);
    // A lab's own template may leave some out.
    const present = apns.filter(({ tun }) => links.includes(` ${tun}: `));
    await Promise.all(
      present.map(({ tun }) =>
        setUp(this.scope, [locate("ip"), "link", "set", tun, "netns", namespace.path]),
      ),
    );
    await namespace.require(namespaceTool("admit", ...present.map(({ tun }) => tun)));
    await namespace.configure(
      present.flatMap(({ tun, ipv4, ipv6 }) => [
        `link set ${tun} up`,
        ...(ipv4 ? [`route add ${ipv4} dev ${tun} src ${OWN.ipv4} ${PATIENT_TCP}`] : []),
        ...(ipv6 ? [`route add ${ipv6} dev ${tun} ${PATIENT_TCP}`] : []),
      ]),
    );
  }

  protected override async answersItself(address: string): Promise<boolean> {
    // Where there is no route at all, ping will say so.
    const command = ["sh", "-c", '"$0" route get "$1" || :', locate("ip"), address];
    return (await (await this.namespace()).require(command)).startsWith("local ");
  }

  protected namespace(): Promise<Namespace> {
    return (this.#namespace ??= this.#make());
  }

  async #make(): Promise<Namespace> {
    const namespace = await Namespace.open(this.scope, this.name, "hold");
    const own = Object.values(await this.addresses());
    const granted = this.scope.run.plan.resources.ip_address.map(({ addr }) => addr);
    await namespace.configure([
      "link set lo up",
      ...[...own, ...granted].map((address) => `address replace ${address} dev lo`),
    ]);
    return namespace;
  }
}
