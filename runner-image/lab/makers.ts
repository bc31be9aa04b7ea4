// Puts the usual daemons of a network together.
import type { NetSettings } from "../../core/lab/config/settings.ts";
import type { DaemonFile } from "../../core/network-folder/network-folder.ts";
import type { Placement } from "../api/index.ts";
import type { Bsc, BscPeers } from "../network/daemons/bsc.ts";
import type { Ggsn } from "../network/daemons/ggsn.ts";
import type { Hlr } from "../network/daemons/hlr.ts";
import type { Mgw } from "../network/daemons/mgw.ts";
import type { Msc, MscPeers } from "../network/daemons/msc.ts";
import type { SplitDaemons } from "../network/daemons/network.ts";
import type { Sgsn, SgsnPeers } from "../network/daemons/sgsn.ts";
import type { Stp } from "../network/daemons/stp.ts";

/** Only the runner itself can name a file. */
export type Placed = Placement & { file?: DaemonFile };

/** The methods of `Lab` that each make a daemon. */
export interface Makers {
  stp(options?: Placed): Stp;
  hlr(options?: Placed): Hlr;
  mgw(options?: Placed): Mgw;
  msc(options: Placed & Omit<MscPeers, "signalling">, net?: NetSettings): Msc;
  bsc(options: Placed & BscPeers, net?: NetSettings): Bsc;
  ggsn(options?: Placed): Ggsn;
  sgsn(options: Placed & SgsnPeers): Sgsn;
}

/** On a shared address, the MSC and the BSC also share one gateway. */
export function splitDaemons(
  lab: Makers,
  nets: { msc: NetSettings; bsc: NetSettings },
  address?: string,
): SplitDaemons {
  const stp = lab.stp({ address });
  const hlr = lab.hlr({ address });
  const mscMgw = lab.mgw({ address });
  const bscMgw = address === undefined ? lab.mgw() : mscMgw;
  const msc = lab.msc({ address, hlr, stp, mgw: mscMgw }, nets.msc);
  const bsc = lab.bsc({ address, msc, mgw: bscMgw }, nets.bsc);
  hlr.acceptAll = nets.msc.auth_policy === "accept-all";
  return { stp, hlr, mscMgw, bscMgw, msc, bsc };
}

export function packetDaemons(lab: Makers, hlr: Hlr): { ggsn: Ggsn; sgsn: Sgsn } {
  const ggsn = lab.ggsn();
  return { ggsn, sgsn: lab.sgsn({ hlr, ggsn }) };
}
