import type { WaitOptions } from "./waiting.ts";

/** ofono's words for IPv4, IPv6 and both. */
export type PacketProtocol = "ip" | "ipv6" | "dual";

export interface ContextOptions extends WaitOptions {
  /** The GGSN has `internet` (IPv4, the default), `inet6` and `inet46`. */
  apn?: string;
  /** By default `ip`. */
  protocol?: PacketProtocol;
  user?: string;
  password?: string;
}

export interface Addresses {
  ipv4?: string;
  ipv6?: string;
}

export interface CommandOptions extends WaitOptions {
  /** Otherwise an exit status other than 0 fails the call. */
  mayFail?: boolean;
}

export interface CommandResult {
  /** Absent if a signal ended it. */
  status?: number;
  stdout: string;
  stderr: string;
}

/** A command that runs beside the test, and at most as long. */
export interface Job {
  /** Whether the command still runs. */
  isRunning(): Promise<boolean>;
  /** Waits for its end. When the timeout expires, it is stopped. */
  wait(options?: CommandOptions): Promise<CommandResult>;
  /** Sends SIGTERM, and SIGKILL if that does not help. */
  stop(): Promise<CommandResult>;
}

/** `timeoutMs` is how long a reply may take. */
export interface PingOptions extends WaitOptions {
  /** By default 3. */
  count?: number;
  /** Of the payload; by default 56. */
  bytes?: number;
  /** By default 1 s. */
  intervalMs?: number;
  /** The share of the requests that may go unanswered; by default none. */
  maxLoss?: number;
  /** Takes the target's IPv6 address, though it has an IPv4 one. */
  ipv6?: boolean;
}

export interface Ping {
  sent: number;
  received: number;
  /** Round trips. They are absent without a reply. */
  minMs?: number;
  meanMs?: number;
  maxMs?: number;
}

/** One end of the packet network: a network namespace whose only way out is through the air. */
export interface Host {
  /** Its IP addresses. */
  addresses(): Promise<Addresses>;
  /** Runs a program with its arguments, without a shell. */
  run(command: string[], options?: CommandOptions): Promise<CommandResult>;
  /** Starts a program with its arguments, without a shell, and does not wait for its end. */
  spawn(command: string[]): Promise<Job>;
  /** Pings a host or an address. Fails on loss, and on a reply that is not what was sent. */
  ping(target: Host | string, options?: PingOptions): Promise<Ping>;
}

/** What lies behind the test's GGSNs. Besides its own addresses, it has all those of the run. */
export interface Internet extends Host {
  /** The run's defaults for `iperf3`. */
  iperf3Settings(): Promise<Iperf3Options>;
}

/** Each option overrides the section `iperf3cli` of the settings. */
export interface Iperf3Options {
  /** As the phone sees it; by default `up`. */
  direction?: "up" | "down";
  /** By default `tcp`. */
  protocol?: "tcp" | "udp";
  /** By default 10. */
  seconds?: number;
  /** By default UDP sends 10 kbit/s, and TCP all that it can. */
  bitsPerSecond?: number;
  /** Of each UDP datagram. */
  packetBytes?: number;
  /** TCP's socket buffers. By default 6,000 with software phones, and the kernel's own otherwise. */
  windowBytes?: number;
  ipv6?: boolean;
}

/** What has arrived at the receiving end. */
export interface Throughput {
  bytes: number;
  seconds: number;
  bitsPerSecond: number;
  /** TCP's, at the sender. */
  retransmits?: number;
  /** UDP's. */
  lostPackets?: number;
}

/** An active PDP context. Its namespace is set up at the first use. */
export interface PacketContext extends Host {
  /** On ofono's D-Bus. */
  readonly path: string;
  readonly apn: string;
  /** Whether ofono says that it is active, and the test's SGSN confirms it. */
  isActive(): Promise<boolean>;
  /** Measures against a server of its own in the test's `Internet`. Fails if nothing arrives. */
  iperf3(options?: Iperf3Options): Promise<Throughput>;
  /** Deactivates it, which ends its commands. */
  deactivate(): Promise<void>;
}
