// A phone of class B has one radio for both domains, so an RR connection suspends its packet data
// (TS 23.060 §5.4.5, §16.2.1).
import type { Air } from "../../air/air.ts";
import type { Cell } from "../../air/cell.ts";
import type { Mobility } from "../mm/mobility.ts";
import { RR, rrMessage } from "../rr/messages.ts";
import type { Radio } from "../rr/radio.ts";
import type { PacketMobility, Phone } from "./packet-mobility.ts";

/** TS 44.018 §10.5.2.47. Networks only log it. */
const CAUSE_CALL = 0;

interface ClassB extends Omit<Phone, "reportTrouble"> {
  air: Air;
  radio: Radio;
  mobility: Mobility;
  packetMobility: PacketMobility;
  reportTrouble(service: "attach" | "data", reason: string): void;
  emit(event: "trouble", service: "attach" | "data", reason: string): void;
}

export function shareRadio(phone: ClassB): void {
  const { air, radio, packetRadio, packetMobility, link } = phone;
  const { registration } = phone.mobility;
  let camped: Cell | undefined;
  const service = (): "attach" | "data" => (packetMobility.acceptance ? "data" : "attach");
  const answerPaging = (identity: Buffer): void => {
    if (packetMobility.acceptance?.ptmsi?.equals(identity)) link.sendNull();
  };
  const review = (): void => {
    const { state } = registration;
    const cell = state.status === "registered" ? state.cell : undefined;
    if (cell !== camped) {
      camped?.off("paging", answerPaging);
      camped = cell?.on("paging", answerPaging);
    }
    const isWanted = packetMobility.status === "attached" || packetMobility.status === "searching";
    if (isWanted && cell?.information.hasPacketData === false) {
      // Not in the log: unless told otherwise, ofono has every phone try.
      phone.emit("trouble", service(), "the cell has no GPRS");
    }
    packetMobility.useCell(radio.isIdle && cell?.information.hasPacketData ? cell : undefined);
  };
  const causes = [
    registration.changed,
    packetMobility.changed,
    radio.idle,
    radio.busy,
    air.changed,
  ];
  // By then a connection that has ended has told the phone its cell.
  for (const pulse of causes) pulse.subscribe(() => queueMicrotask(review));
  registration.changed.subscribe(() => {
    if (registration.state.status === "off") packetMobility.cutPower();
  });

  registration.hearsPagingChannel = () => !packetRadio.isTransferring;
  packetRadio.on("paging", (identity) => registration.answerPaging(identity));
  packetRadio.on("failure", (reason) => {
    phone.reportTrouble(service(), reason);
  });
  radio.on("connection", (connection) => {
    const { acceptance } = packetMobility;
    if (!acceptance) return;
    const tlli = Buffer.alloc(4);
    tlli.writeUInt32BE(packetRadio.tllis[0] ?? 0);
    connection.send(
      rrMessage(RR["RR GPRS Suspension Request"], tlli, acceptance.routingArea, CAUSE_CALL),
    );
    packetMobility.noteSuspension();
  });
}
