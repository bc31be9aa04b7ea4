// The daemons of the network. The runner, `doctor`, trials and the checks of settings all go by this.

export interface DaemonKind {
  /** What a result calls it. */
  role: string;
  /** Also the name of its package and of its template. */
  program: string;
  /** The other programs of its package that gsmlab uses. */
  tools?: readonly string[];
  /** A lab can do without one that has none. */
  neededFor?: "calls" | "packet data";
  vtyPort: number;
  ctrlPort?: number;
  /** A signal that cuts short its wait after SIGTERM. */
  hurryWith?: NodeJS.Signals;
  /** It needs CAP_NET_ADMIN. */
  netAdmin?: boolean;
  mayRunElsewhere?: boolean;
  /** The rules check its messages against its running configuration. */
  recordsConfiguration?: boolean;
}

export const DAEMONS = {
  stp: { role: "stp", program: "osmo-stp", neededFor: "calls", vtyPort: 4239 },
  hlr: { role: "hlr", program: "osmo-hlr", neededFor: "calls", vtyPort: 4258, ctrlPort: 4259 },
  msc: {
    role: "msc",
    program: "osmo-msc",
    neededFor: "calls",
    vtyPort: 4254,
    ctrlPort: 4255,
    hurryWith: "SIGHUP",
    recordsConfiguration: true,
  },
  mgw: { role: "mgw", program: "osmo-mgw", neededFor: "calls", vtyPort: 4243, ctrlPort: 4267 },
  bsc: {
    role: "bsc",
    program: "osmo-bsc",
    tools: ["abisip-find", "ipaccess-config"],
    neededFor: "calls",
    vtyPort: 4242,
    ctrlPort: 4249,
    hurryWith: "SIGHUP",
    recordsConfiguration: true,
  },
  nitb: { role: "bsc", program: "osmo-nitb", vtyPort: 4242, ctrlPort: 4249, hurryWith: "SIGHUP" },
  pcu: {
    role: "pcu",
    program: "osmo-pcu",
    neededFor: "packet data",
    vtyPort: 4240,
    mayRunElsewhere: true,
  },
  sgsn: {
    role: "sgsn",
    program: "osmo-sgsn",
    neededFor: "packet data",
    vtyPort: 4245,
    ctrlPort: 4251,
    hurryWith: "SIGHUP",
  },
  ggsn: {
    role: "ggsn",
    program: "osmo-ggsn",
    neededFor: "packet data",
    vtyPort: 4260,
    ctrlPort: 4257,
    netAdmin: true,
  },
} as const satisfies Record<string, DaemonKind>;

export const DAEMON_KINDS: readonly DaemonKind[] = Object.values(DAEMONS);

export function daemonsNeededFor(purpose: DaemonKind["neededFor"]): string[] {
  return DAEMON_KINDS.filter(({ neededFor }) => neededFor === purpose).map(
    ({ program }) => program,
  );
}
