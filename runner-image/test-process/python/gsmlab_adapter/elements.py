from __future__ import annotations

from .channel import Remote
from .consoles import Ctrl, Process, Vty
from .modem import Modem
from .smpp import Smsc
from .support import Proxy


class Element(Proxy):
    def start(self, keepalive: bool = False) -> None:
        self._remote.call("keepAlive", bool(keepalive))
        self._remote.call("start")

    def stop(self) -> None:
        self._remote.call("stop")

    def addr(self) -> str:
        return str(self._remote.fields["address"])

    def running(self) -> bool:
        return bool(self._remote.call("isRunning"))


class Pcu(Element):
    pass


class Bts(Element):
    def __init__(self, remote: Remote) -> None:
        super().__init__(remote)
        self._pcu: Pcu | None = None

    def pcu(self) -> Pcu:
        self._pcu = self._pcu or Pcu(self._remote.call("pcu"))
        return self._pcu

    def ready_for_pcu(self) -> bool:
        return bool(self.pcu()._remote.call("isBtsReady"))

    def remote_addr(self) -> str:
        return self.addr()

    def set_num_trx(self, count: int) -> None:
        self._remote.call("setTrxCount", count)

    def set_trx_phy_channel(self, trx: int, timeslot: int, config: str) -> None:
        self._remote.call("setTimeslot", trx, timeslot, config)


class _Ciphering(Element):
    def set_encryption(self, cipher: str) -> None:
        self._remote.call("setEncryption", cipher)


class _Osmux(Element):
    def set_use_osmux(self, use: bool = False, force: bool = False) -> None:
        self._remote.call("setOsmux", "off" if not use else "only" if force else "on")


class _Switch(_Ciphering):
    @property
    def smsc(self) -> Smsc:
        return Smsc(self._remote.fields["smsc"])

    def mcc(self) -> str:
        return str(self._remote.fields["plmn"]["mcc"])

    def mnc(self) -> str:
        return str(self._remote.fields["plmn"]["mnc"])

    def mcc_mnc(self) -> tuple[str, str]:
        return self.mcc(), self.mnc()

    def subscriber_attached(self, *modems: Modem) -> bool:
        return bool(self._remote.call("isAttached", *modems))

    def imsi_list_attached(self) -> list[str]:
        return list(self._remote.call("attachedImsis"))


class _Controller(_Ciphering):
    def bts_add(self, bts: Bts) -> None:
        self._remote.call("addBts", bts)

    def bts_is_connected(self, bts: Bts) -> bool:
        return bool(self._remote.call("isBtsConnected", bts))


class Hlr(Element):
    def subscriber_add(
        self, modem: Modem, msisdn: object = None, algo_str: str | None = None
    ) -> None:
        number = None if msisdn is None else str(msisdn)
        self._remote.call("addSubscriber", modem, {"msisdn": number, "algorithm": algo_str})

    def subscriber_delete(self, modem: Modem) -> None:
        self._remote.call("deleteSubscriber", modem)


class Stp(Element):
    pass


class Mgw(_Osmux):
    pass


class Msc(_Switch, _Osmux):
    def set_authentication(self, required: bool) -> None:
        self._remote.call("setAuthentication", bool(required))

    def set_emergency_call_msisdn(self, msisdn: object) -> None:
        self._remote.call("setEmergencyNumber", str(msisdn))


class Bsc(_Controller, _Osmux):
    @property
    def vty(self) -> Vty:
        return Vty(self._remote)

    @property
    def ctrl(self) -> Ctrl:
        return Ctrl(self._remote)

    @property
    def process(self) -> Process:
        return Process(self._remote)


class Ggsn(Element):
    pass


class Sgsn(Element):
    def bts_add(self, bts: Bts) -> None:
        self._remote.call("addBts", bts)


class Nitb(Hlr, _Switch, _Controller):
    pass
