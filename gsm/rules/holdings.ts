// What a daemon that serves nobody must no longer hold, by its own account on the VTY.
import { listed, OWN_RULE, type Rule } from "./rule.ts";

export const HOLDING_COMMANDS = {
  machines: "show fsm-instances all",
  memory: "show talloc-context application full",
  visitors: "show subscriber cache",
  subscribers: "show subscriber all",
} as const;

/** A daemon's answers to those commands. One that it does not know has no lines. */
export type Holdings = { name: string } & Record<keyof typeof HOLDING_COMMANDS, string[]>;

/** Each of these serves one connection, call, handover or request. */
const PASSING_MACHINES =
  /^(SUBSCR_CONN|LCLS|MGCP_CONN|SCCP-SCOC|lchan_rtp|mgw-endp|assignment|handover|msc_[ait]|msub_fsm|call_leg|rtp_stream|mncc_call|Process_Access_Request_VLR|vlr_lu_fsm|lu_compl_vlr_fsm|upd_hlr_vlr_fsm|sub_pres_vlr_fsm|VLR_Authenticate)/;
const PASSING_MEMORY =
  /^struct (gsm_(trans|call|sms|sms_pending|subscriber_connection|paging_request)|bsc_subscr|paging_request|sccp_connection|ran_conn|e_link|msub|call_leg|rtp_stream|mgcp_(ctx|conn|response_pending)|osmo_mgcpc_ep|osmo_smpp_cmd|ss_session|lu_operation|chan_rqd)$/;
/** A gateway, and any socket of a later release, keeps a buffer ready for its next read. So does a statsd reporter. */
const READ_BUFFER = /^mgcp-msg$|iofd|osmo_io|^stats buffer$/;

export interface Block {
  name: string;
  /** The context directly beneath the daemon's own. */
  context: string;
}

/** The blocks of a talloc report, without what differs between two of one kind. */
export function blocksIn(report: readonly string[]): Block[] {
  let context = "";
  return report.flatMap((line) => {
    const [, indent, label] = /^( +)(.*?) +contains +\d+ bytes in/.exec(line) ?? [];
    if (label === undefined) return [];
    const name = label.replace(/0x[\da-f]+|\d+/gi, "#");
    if (indent?.length === 2) context = name;
    return { name, context };
  });
}

/** Each kind gets a breach of its own, so that a known one hides no other. */
function counted(names: string[]): string[] {
  const kinds = [...new Set(names)];
  return kinds.map((kind) => `${names.filter((name) => name === kind).length} × ${kind}`);
}

function visitorsIn(lines: string[]): { imsi: string; uses: string }[] {
  const entries = lines
    .join("\n")
    .split(/^ *Subscriber #/m)
    .slice(1);
  return entries.map((entry) => ({
    imsi: /IMSI: (\d+)/.exec(entry)?.[1] ?? "unknown",
    uses: /Use count: (.*)/.exec(entry)?.[1]?.trim() ?? "",
  }));
}

const stateMachines: Rule<Holdings> = {
  name: "state-machines-freed",
  clause: OWN_RULE,
  summary: "An idle daemon has no state machine of a connection, and no broken one.",
  *check({ name, machines }) {
    const found = machines.join("\n").matchAll(/Name: '([^([']+).*\n.*State: '(\w+)'/g);
    const left = [...found].flatMap(([, kind = "", state]) =>
      PASSING_MACHINES.test(kind) || state === "BORKEN"
        ? `the state machine ${kind} in ${state}`
        : [],
    );
    for (const each of counted(left)) yield `${name} still has ${each}`;
  },
};

const references: Rule<Holdings> = {
  name: "subscribers-freed",
  clause: OWN_RULE,
  summary: "An idle daemon holds no reference to a subscriber but the VLR's own.",
  *check({ name, visitors, subscribers }) {
    for (const { imsi, uses } of visitorsIn(visitors)) {
      // The VLR's own reference is the only one that outlasts a connection.
      if (/^[1-9]\d* \(/.test(uses) && uses !== "1 (attached)")
        yield `${name} still holds IMSI ${imsi} with the references ${uses}`;
      if (/^0\b/.test(uses)) yield `${name} still holds IMSI ${imsi}, which nothing uses`;
    }
    const imsis = subscribers.flatMap((line) => /^ *(\d{6,15}|[\da-f]{8}) /.exec(line)?.[1] ?? []);
    if (imsis.length > 0) yield `${name} still holds the subscribers ${listed(imsis)}`;
  },
};

const memory: Rule<Holdings> = {
  name: "memory-freed",
  clause: OWN_RULE,
  summary: "An idle daemon has freed the memory of its connections and messages.",
  *check(holdings) {
    const isBuffer = ({ name, context }: Block): boolean =>
      context === "msgb" && name !== context && !READ_BUFFER.test(name);
    const left = blocksIn(holdings.memory).flatMap((block) =>
      isBuffer(block)
        ? `the message buffer "${block.name}"`
        : PASSING_MEMORY.test(block.name)
          ? block.name
          : [],
    );
    for (const each of counted(left)) yield `${holdings.name} has not freed ${each}`;
  },
};

export const HOLDING_RULES = [stateMachines, references, memory];
