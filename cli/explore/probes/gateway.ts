// Each command of MGCP, with each kind of endpoint, mode and description (RFC 3435 §2.1.2, §2.3).
import { MGCP_VERBS } from "../../../gsm/capture/names.ts";
import { literal, type Probe, RUNS } from "../probe.ts";

const ENDPOINTS = [
  "own",
  "rtpbridge/*@mgw",
  "rtpbridge/ff@mgw",
  "rtpbridge/ffff@mgw",
  "rtpbridge/*@elsewhere",
  "rtpbridge/1@elsewhere",
  "*@mgw",
  "ds/e1-1/s-1/su16-0@mgw",
];
const MODES = ["sendrecv", "sendonly", "recvonly", "loopback", "inactive", undefined];
const OPTIONS = ["p:20, a:GSM, nt:IN", "p:10-40, a:AMR;GSM-EFR", "a:unknown"];

export function gatewayProbes(): Probe[] {
  return MGCP_VERBS.flatMap((name) => {
    const usual = {
      endpoint: "own",
      callId: "own",
      ...(name !== "CRCX" && { connectionId: "own" }),
    };
    const hasMode = name === "CRCX" || name === "MDCX";
    const sound = hasMode ? { ...usual, mode: "sendrecv", sdp: "own" } : usual;
    const modes = MODES.flatMap((mode) =>
      ["own", undefined].flatMap((sdp) =>
        ENDPOINTS.slice(0, 2).map((endpoint) => ({ ...usual, endpoint, mode, sdp })),
      ),
    );
    const variants = [
      ...ENDPOINTS.flatMap((endpoint) => [{ ...sound, endpoint }, { endpoint }]),
      ...["callId", "connectionId"].flatMap((element) =>
        [undefined, "ff"].map((value) => ({ ...sound, [element]: value })),
      ),
      ...(hasMode ? [...modes, ...OPTIONS.map((options) => ({ ...sound, options }))] : []),
    ];
    return variants.map((variant): Probe => {
      const given = Object.entries(variant).filter(([, value]) => value !== undefined);
      return {
        title: `A gateway gets ${name} with ${given.map((pair) => pair.join(" ")).join(", ")}`,
        code: () => [
          `await askGateway(stage, ${literal({ name, elements: Object.fromEntries(given) })});`,
        ],
        ...{ area: "disturbances", settings: {}, daemons: ["osmo-mgw"], checks: [] },
        ...{
          group: "gateway",
          perTest: 120,
          prior: 4,
          runs: RUNS.steady,
          traits: [`a gateway and ${variant.endpoint}`, name],
        },
      };
    });
  });
}
