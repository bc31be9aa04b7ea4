// Each fault, the shipped test that must catch it, and what that test must say.
import { INTERFACES } from "../../gsm/capture/interfaces.ts";

const RTP = "^80";
/** The ports of the first channel of a virtual BTS, of the first two, and of later ones. */
const PORTS = { first: "16384-16384", call: "16384-16387", later: "16388-17407" };
/** An RSL message of this discriminator and type, in its IPA frame. */
const rsl = (start) => `^....00${start}`;
const ascii = (text) => Buffer.from(text).toString("hex");
const drop = (match, more) => ({ when: "send", match, do: "drop", ...more });

const CALL = "voice:virtual full_rate";
const WHOLE_CALL = "voice:virtual caller_hangs_up";
const ATTACH = "netreg:virtual automatic";
const SMS = "sms:virtual deliver";

const PING = "gprs:virtual ping";
const GPRS_ATTACH = "gprs:virtual attach";
/** A G-PDU of GTP. */
const USER_DATA = "^32ff";
/** A part of what ping fills its packets with. */
const PING_PATTERN = "2021222324252627";

const BY_PROGRAM = {
  "osmo-mgw": {
    "forwards no speech": {
      plant: drop(RTP),
      test: CALL,
      says: /^virt1 did not hear virt0: 0 of \d+ .* stopped at osmo-mgw_\S+, which got \d+ frames and passed on none.*\nvirt0 did not hear virt1/,
    },
    "forwards speech one way": {
      plant: drop(RTP, { ports: PORTS.first }),
      test: CALL,
      says: /^virt0 did not hear virt1: .* stopped at osmo-mgw_[^\n]*$/,
    },
    "loses a third of the speech": {
      plant: drop(RTP, { ports: PORTS.first, every: 3 }),
      test: CALL,
      says: /^virt0 lost 3\d% of virt1's speech .* stopped at osmo-mgw_/,
    },
    "flips a bit in some frames": {
      plant: { when: "send", match: RTP, ports: PORTS.first, every: 5, do: "flip 40" },
      test: CALL,
      says: /^virt0 heard \d+ damaged frames from virt1: .* stopped at osmo-mgw_/,
    },
    "reorders the speech": {
      plant: { when: "send", match: RTP, ports: PORTS.first, do: "swap" },
      test: CALL,
      says: /^virt0 heard \d+ frames from virt1 out of order/,
    },
    "goes silent in mid-call": {
      plant: drop(RTP, { ports: PORTS.call, after: 300 }),
      test: "voice:virtual callee_hangs_up",
      says: /lost \d+% of virt\d's speech .* stopped at osmo-mgw_/,
    },
    "sends no speech to the cell of a handover": {
      plant: drop(RTP, { ports: PORTS.later }),
      test: "handover:virtual there_and_back",
      says: /^virt0 did not hear virt1: .* stopped at osmo-mgw_/,
    },
    "sends no Osmux": {
      plant: drop("^", { ports: "1984-1984" }),
      test: "voice:virtual osmux",
      says: /^virt1 did not hear virt0: .* stopped at osmo-mgw_/,
    },
    "never frees an endpoint": {
      plant: { when: "receive", match: `^${ascii("DLCX")}`, do: `put ${ascii("AUEP")}` },
      test: WHOLE_CALL,
      says: /osmo-mgw_\S+ still has the endpoint rtpbridge\/1@mgw/,
    },
    "overflows an integer, and goes on": {
      plant: { when: "receive", match: `^${ascii("CRCX")}`, do: "undefined" },
      test: CALL,
      says: /^osmo-mgw_\S+ has a sanitizer report: .*runtime error: signed integer overflow/,
    },
  },

  "osmo-bsc": {
    "tunes the second TRX to another ARFCN": {
      config: "s/arfcn 862/arfcn 864/",
      test: "multi_trx:virtual call_on_each",
      says: /864\/2/,
    },
    "gives AMR another threshold": {
      config: "s/threshold ms 13/threshold ms 14/",
      test: "operations:trx amr_modes",
      says: /14, 20, 33/,
    },
    "reports a call as switched that is no longer": {
      // The status in LCLS Connect Control Ack.
      plant: { when: "send", match: "758d02", do: "put 758d04" },
      test: "faulty_peers:virtual broken_switching",
      says: /4.*2/,
    },
    "tells the BTS another hopping sequence than the phones": {
      // The HSN and the MAIO in Set Channel Attributes.
      plant: { when: "send", match: "15251b", do: "put 1524" },
      test: "hopping:trx call",
      says: /virt\d has tried \d+ times to attach|virt\d to attach/,
    },
    "uses another codec": {
      config: "s/codec-list .*/codec-list fr2/",
      test: "voice:virtual+codec_fr1 caller_hangs_up",
      says: /call on osmo-bsc_\S+ uses the codec fr2, but fr1 was asked for/,
    },
    "uses another type of timeslot": {
      config: "s#TCH/H$#TCH/F#",
      test: "voice:virtual+amr+tch_h caller_hangs_up",
      says: /is on a timeslot of type TCH\/F, but TCH\/H was asked for/,
    },
    "never releases a channel": {
      plant: drop(rsl("082e")),
      test: WHOLE_CALL,
      says: /osmo-bsc_\S+ still has the channel 0-0-/,
    },
    "sends no Handover Command": {
      plant: drop(rsl("030101..02000b....062b")),
      test: "handover:virtual there_and_back",
      says: /Waited 30 s for a channel with .*"bts":[01]/,
    },
    "broadcasts another cell identity": {
      config: "s/cell_identity .*/cell_identity 4242/",
      test: ATTACH,
      says: /the cell has the identity 4242/,
    },
    "bars emergency calls": {
      config: "s/emergency call allowed 1/emergency call allowed 0/",
      test: "emergency:virtual routing",
      says: /the cell allows no emergency calls/,
    },
    "crashes as it stops": {
      plant: { when: "stop", do: "segfault" },
      test: ATTACH,
      says: /^osmo-bsc_\S+ crashed with SIGSEGV while stopping/,
    },
  },

  "osmo-msc": {
    "tells the PBX another key than was pressed": {
      plant: { when: "send", match: "^15010000", do: "flip 800" },
      test: "pbx:virtual hold_and_tones",
      says: /08\+"/,
    },
    "gives an SMS centre the sender's number as one of no known type": {
      plant: { when: "send", match: "42..0291", do: "flip 3" },
      test: "sms_gsup:virtual both_ways",
      says: /^SM-RP-OA/,
    },
    "pages over SGs for an SMS when it has a call": {
      plant: { when: "send", match: "200101", do: "put 200102" },
      test: "sgs:virtual fallback",
      says: /virt0 to have a call that is incoming/,
    },
    "routes an SMS to another ESME": {
      config: "s/isdn 8000/isdn 8001/",
      test: "programs:virtual from_the_test",
      says: /virt0.*8000/,
    },
    "does not authenticate": {
      config: "s/authentication required/authentication optional/",
      test: "encryption:virtual wrong_ki",
      says: /The network accepted virt/,
    },
    "does not cipher": {
      config: "s/encryption a5 .*/encryption a5 0/",
      test: "encryption:virtual a5_1",
      says: /uses the cipher a5_0, but a5_1 was asked for/,
    },
    "changes the text of an SMS": {
      // "SMS " in septets.
      plant: { when: "send", match: "d3e614", do: "flip 0" },
      test: SMS,
      says: /to receive "SMS 1 of \d+" from \d+: it has received \[\{"text":"RMS 1/,
    },
    "shows the callee another number": {
      plant: { when: "send", match: "5c0380", do: "flip 3" },
      test: CALL,
      says: /virt1 to have a call that is incoming, with 1\d+: virt1's call with 0\d+/,
    },
    "never clears a connection": {
      plant: drop("0004200401"),
      test: ATTACH,
      says: /osmo-bsc_\S+ still has the channel/,
    },
    "lets any ESME in": {
      config: "s/policy closed/policy accept-all/",
      test: "smpp:virtual closed",
      says: /was not refused as such/,
    },
    "passes no SMS to an ESME": {
      plant: drop("^000000..00000005"),
      test: "smpp:virtual both_ways",
      says: /SMS from virt0 to \d+|the ESME \d+ to receive "STOP"/,
    },
    "never reconnects to the HLR": {
      plant: { when: "connect", ports: "4222-4222", after: 1, do: "drop" },
      test: "recovery:virtual hlr",
      says: /to attach: .*location update .* failed: .*\(cause \d+\)/,
    },
    "overflows a buffer as it stops": {
      plant: { when: "stop", do: "overflow" },
      test: "smpp:virtual accept_all",
      says: /^osmo-msc_\S+ has a sanitizer report: .*AddressSanitizer: heap-buffer-overflow.*SUMMARY/s,
    },
  },

  "osmo-hlr": {
    "passes a USSD menu on with another text": {
      plant: { when: "send", match: "02013c30..04010f04", do: "flip 10" },
      test: "ussd_menus:virtual menu",
      says: /Velcome/,
    },
    "makes numbers of another length on demand": {
      config: "s/on-demand 7/on-demand 8/",
      test: "on_demand:virtual numbers",
      says: /did not match the regular expression/,
    },
    "aborts as it stops": {
      plant: { when: "stop", do: "abort" },
      test: "smpp:virtual accept_all",
      says: /^osmo-hlr_\S+ crashed with SIGABRT while stopping\. Its log ends:\n/,
    },
    "accepts strangers": {
      config: "s/^hlr$/hlr\\n subscriber-create-on-demand 5 cs/",
      test: "netreg:virtual unknown_imsi",
      says: /The network accepted virt0/,
    },
    "answers USSD with the IMSI": {
      config: "s/own-msisdn/own-imsi/",
      test: "ussd:virtual own_number",
      says: /the reply was "Your IMSI is/,
    },
    "gives a wrong SRES": {
      plant: { when: "send", match: `2010${"..".repeat(16)}2104`, do: "flip 20" },
      test: "encryption:virtual a5_0",
      says: /The network rejected virt\d .*authentication failed/,
    },
  },

  "osmo-stp": {
    "drops paging": {
      plant: drop("5208089910"),
      test: CALL,
      says: /virt1 has had no call; virt0's call with \d+ is disconnected.*\(cause \d+\)/,
    },
    "crashes on an SMS": {
      plant: { when: "send", match: "d3e614", do: "segfault" },
      test: SMS,
      says: /^osmo-stp_\S+ was killed by SIGSEGV/,
    },
  },

  "osmo-ggsn": {
    "sends no packets to phones": {
      plant: drop(USER_DATA),
      test: PING,
      says: /^virt0 got 0 of 3 replies from the internet .* has passed \d+ bytes up and 0 down/,
    },
    "loses every third packet": {
      plant: drop(USER_DATA, { every: 3 }),
      test: PING,
      says: /^virt0 got 2 of 3 replies/,
    },
    "damages packets, but not their checksums": {
      plant: { when: "receive", match: PING_PATTERN, do: "put 22232021" },
      test: PING,
      says: /^virt0 got a damaged reply from the internet/,
    },
    "accepts any APN": {
      config: "s/^ no shutdown ggsn/ default-apn internet\\n&/",
      test: "gprs:virtual contexts",
      says: /Missing expected rejection/,
    },
  },

  "osmo-sgsn": {
    "does not ask the HLR": {
      config: "s/auth-policy remote/auth-policy accept-all/",
      test: GPRS_ATTACH,
      says: /^osmo-sgsn_\S+ accepted virt1/,
    },
    "misses a detach": {
      // A GMM Detach Request in an LLC frame.
      plant: { when: "receive", match: "01c0..080501", do: "flip 4" },
      test: GPRS_ATTACH,
      says: /^Waited 20 s for virt0 to detach from osmo-sgsn_/,
    },
  },

  "osmo-pcu": {
    "loses the uplink's user data": {
      plant: drop(PING_PATTERN, { ports: `${INTERFACES.Gb.port}-${INTERFACES.Gb.port}` }),
      test: PING,
      says: /^virt0 got 0 of 3 replies .* has passed 0 bytes up/,
    },
    "never resets its link to the SGSN": {
      plant: drop("^02", { ports: `${INTERFACES.Gb.port}-${INTERFACES.Gb.port}` }),
      test: GPRS_ATTACH,
      says: /^Waited 60 s for the PCU of virtual-bts-0 to connect .* not unblocked/,
    },
  },

  "osmo-bts-virtual": {
    "puts no packets on the air": {
      plant: drop(`^020401${"..".repeat(9)}0d`),
      test: GPRS_ATTACH,
      says: /virt0 to attach to osmo-sgsn_\S+: .*the (PCU gives it no turn|SGSN does not answer)/,
    },
    "sends no RTP": {
      plant: drop(RTP),
      test: CALL,
      says: /^virt1 did not hear virt0: .* stopped at virt0's BTS \(virtual-bts-0\), which sent no RTP/,
    },
    "puts no speech on the air": {
      plant: drop(`^020401${"..".repeat(9)}10`),
      test: CALL,
      says: /^virt1 did not hear virt0: .* reached virt1's BTS/,
    },
    "aborts as it stops": {
      plant: { when: "stop", do: "abort" },
      test: "smpp:virtual accept_all",
      says: /^osmo-bts-virtual_\S+ crashed with SIGABRT while stopping/,
    },
  },
};

export const FAULTS = Object.entries(BY_PROGRAM).flatMap(([program, faults]) =>
  Object.entries(faults).map(([name, fault]) => ({
    name: `${program} ${name}`,
    program,
    ...fault,
  })),
);
