// All that a test process can reach. Each concept lists its own methods in its `signatures.ts`,
// which the compiler checks against the public interface and against the runner's class.
import { BTS_TYPES } from "../network/bts/signatures.ts";
import { CBSP_TYPES } from "../network/cbsp/signatures.ts";
import { GSUP_TYPES } from "../network/gsup/signatures.ts";
import { PBX_TYPES } from "../network/pbx/signatures.ts";
import { PROGRAM_TYPES } from "../network/programs/signatures.ts";
import { SGS_TYPES } from "../network/sgs/signatures.ts";
import { LAB_TYPES } from "../lab/signatures.ts";
import { NETWORK_TYPES } from "../network/daemons/signatures.ts";
import { MODEM_TYPES } from "../phones/ofono/signatures.ts";
import { RADIO_TYPES } from "../lab/radio/signatures.ts";
import { RELAY_TYPES } from "../network/relay/signatures.ts";
import { REPORT_TYPES } from "./report/signatures.ts";
import { SMPP_TYPES } from "../network/smpp/signatures.ts";
import { TUNNEL_TYPES } from "../packet-data/signatures.ts";

export const REMOTE_TYPES = [
  LAB_TYPES,
  REPORT_TYPES,
  NETWORK_TYPES,
  BTS_TYPES,
  CBSP_TYPES,
  GSUP_TYPES,
  PBX_TYPES,
  PROGRAM_TYPES,
  SGS_TYPES,
  MODEM_TYPES,
  RADIO_TYPES,
  RELAY_TYPES,
  SMPP_TYPES,
  TUNNEL_TYPES,
].flat();
