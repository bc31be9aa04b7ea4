// The least configuration with which a stock daemon can play a peer that a folder lacks.
import type { Endpoint } from "./endpoints.ts";
import { type ConfigFile, configOf, type Role } from "./survey.ts";

/** It answers where the link leads. */
export function standInFor({ file, role, addresses: [address], port }: Endpoint): ConfigFile {
  const [, domain = "mgw"] =
    /^\s+(?:mgw )?endpoint-domain (\S+)/m.exec(file.content.toString()) ?? [];
  const lines: Partial<Record<Role, string[]>> = {
    stp: [
      "cs7 instance 0",
      " xua rkm routing-key-allocation dynamic-permitted",
      ` listen m3ua ${port}`,
      "  accept-asp-connections dynamic-permitted",
    ],
    hlr: ["hlr", " gsup", "  bind ip 0.0.0.0", " ussd route prefix *#100# internal own-msisdn"],
    mgw: [
      "mgcp",
      ` bind ip ${address}`,
      ` bind port ${port}`,
      ` rtp bind-ip ${address}`,
      ` domain ${domain}`,
    ],
    ggsn: [
      "ggsn stand-in",
      " gtp state-dir .",
      ` gtp bind-ip ${address}`,
      " apn internet",
      "  gtpu-mode tun",
      "  tun-device stand-in",
      "  type-support v4",
      "  ip prefix dynamic 100.64.0.0/24",
      "  no shutdown",
      " default-apn internet",
      " no shutdown ggsn",
    ],
  };
  const content = Buffer.from([...(lines[role] ?? []), ""].join("\n"));
  return { ...configOf(role, `the stand-in for osmo-${role}`, content), isStandIn: true };
}
