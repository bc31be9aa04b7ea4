from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any

from .channel import Error, Remote, Timeout
from .packet import Command, context_in, namespaces
from .reporting import log
from .support import Facade, Proxy
from .waiting import wait_no_raise

MccMnc = tuple[object, object]
RINGBACK_SECONDS = 5


class Number(str):
    """An MSISDN, which tests of 2017 read as an attribute and tests of 2024 call as a method."""

    def __call__(self) -> str:
        return str(self)


class Sms(Facade):
    _numbers = itertools.count(1)

    def __init__(self, src_msisdn: object = None, dst_msisdn: object = None, *words: object):
        self._source, self._destination = src_msisdn, dst_msisdn
        parts = [f"#{next(self._numbers)}", f"{src_msisdn}>{dst_msisdn}", *map(str, words)]
        self._text = " ".join(parts)

    def __repr__(self) -> str:
        return self._text

    def __eq__(self, other: object) -> bool:
        return str(self) == str(other)

    def __hash__(self) -> int:
        return hash(self._text)


class Modem(Proxy):
    CTX_PROT_IPv4, CTX_PROT_IPv6, CTX_PROT_IPv46 = "ip", "ipv6", "dual"

    def __init__(self, remote: Remote) -> None:
        super().__init__(remote)
        self._calls: dict[str, Remote] = {}
        self._contexts: dict[str, Remote] = {}

    @property
    def msisdn(self) -> Number:
        return Number(self._remote.call("msisdn"))

    def imsi(self) -> str:
        return str(self._remote.call("imsi"))

    def ki(self) -> Any:
        return self._remote.call("ki")

    def set_ki(self, ki: str) -> None:
        self._remote.call("setKi", ki)

    def features(self) -> list[str]:
        return list(self._remote.fields["features"])

    def info(self) -> dict[str, str]:
        return dict(self._remote.call("info"))

    def log_info(self) -> None:
        log(self, self.info())

    def connect(self, mcc_mnc: MccMnc | None = None) -> None:
        self._remote.call("connect", _plmn(mcc_mnc))

    def is_registered(self, mcc_mnc: MccMnc | None = None) -> bool:
        return bool(self._remote.call("isRegistered", _plmn(mcc_mnc)))

    is_connected = is_registered

    def sms_send(self, to_msisdn_or_modem: object, *words: object) -> Sms:
        number = number_of(to_msisdn_or_modem)
        sms = Sms(self.msisdn, number, *words)
        self._remote.call("sendSms", number, str(sms))
        return sms

    def sms_was_received(self, sms: Sms) -> bool:
        return bool(self._remote.call("hasReceivedSms", {"text": str(sms)}))

    def ussd_send(self, code: str) -> str:
        return str(self._remote.call("ussd", code))

    def emergency_numbers(self) -> list[str]:
        return list(self._remote.call("emergencyNumbers"))

    def call_dial(self, to_msisdn_or_modem: object) -> str:
        return self._id_of(self._remote.call("dial", number_of(to_msisdn_or_modem)))

    def call_wait_incoming(self, caller: object, timeout: float = 60) -> str:
        return self._wait_for_call("incoming", caller, timeout)

    def call_wait_dialing(self, caller: object, timeout: float = 60) -> str:
        """A QMI modem shows an arriving call as dialing at first. Other modems skip that."""
        number = number_of(caller).lstrip("+")

        def arriving() -> list[Remote]:
            return [
                call
                for call in self._remote.call("calls")
                if call.call("state") in ("dialing", "incoming")
                and call.call("remoteNumber").lstrip("+") == number
            ]

        def caller_hears_it() -> bool:
            calls = caller._remote.call("calls") if isinstance(caller, Modem) else []
            return all(call.call("state") != "dialing" for call in calls)

        if not wait_no_raise(arriving, timeout=timeout, timestep=0):
            raise Timeout(f"Waited {timeout} s for {self} to have a call with {number}")
        [call, *_] = arriving()
        if call.call("state") == "incoming":
            wait_no_raise(caller_hears_it, timeout=RINGBACK_SECONDS, timestep=0)
        return self._id_of(call)

    def call_answer(self, call_id: str) -> None:
        self._calls[call_id].call("answer")

    def call_hangup(self, call_id: str) -> None:
        self._calls[call_id].call("hangUp")

    def call_state(self, call_id: str) -> str:
        call = self._calls.get(call_id)
        return str(call.call("state")) if call else "disconnected"

    def call_is_active(self, call_id: str) -> bool:
        return self.call_state(call_id) == "active"

    def call_id_list(self) -> list[str]:
        return [self._id_of(call) for call in self._remote.call("calls")]

    def attach(self, allow_roaming: bool = False) -> None:
        self._remote.call("attachPacket", {"roaming": bool(allow_roaming)})

    def is_attached(self) -> bool:
        return bool(self._remote.call("isPacketAttached"))

    def detach(self) -> None:
        self._remote.call("detachPacket")

    def activate_context(
        self, apn: str = "internet", user: str = "ogt", pwd: str = "", protocol: str = "ip"
    ) -> str:
        options = {"apn": apn, "user": user, "password": pwd, "protocol": protocol}
        context = self._remote.call("activateContext", options)
        path = str(context.fields["path"])
        self._contexts[path] = context
        return path

    def deactivate_context(self, ctx_id: str) -> None:
        self._context(ctx_id).call("deactivate")

    def setup_context_data_plane(self, ctx_id: str) -> None:
        context = self._context(ctx_id)
        log(self, "has the addresses", context.call("addresses"))
        namespaces[self.netns()] = context

    def netns(self) -> str:
        """Only this adapter knows the name: `ip netns` does not list it."""
        return str(self._remote.fields["path"]).rstrip("/").rpartition("/")[2]

    def run_netns_wait(self, name: str, popen_args: Sequence[object]) -> Command:
        command = Command(context_in(self.netns()), popen_args)
        command.launch_sync()
        return command

    def _context(self, ctx_id: str) -> Remote:
        if ctx_id not in self._contexts:
            raise Error(f"{self} has no context {ctx_id}", "UsageError")
        return self._contexts[ctx_id]

    def _wait_for_call(self, state: str, party: object, timeout: float) -> str:
        wanted = {"state": state, "from": number_of(party), "timeoutMs": timeout * 1000}
        return self._id_of(self._remote.call("waitForCall", wanted))

    def _id_of(self, call: Remote) -> str:
        call_id = f"{self}/call{call.ref}"
        self._calls[call_id] = call
        return call_id


def number_of(party: object) -> str:
    return str(party.msisdn if isinstance(party, Modem) else party)


def _plmn(mcc_mnc: MccMnc | None) -> dict[str, str] | None:
    if mcc_mnc is None:
        return None
    return {"mcc": str(mcc_mnc[0]).zfill(3), "mnc": str(mcc_mnc[1]).zfill(2)}
