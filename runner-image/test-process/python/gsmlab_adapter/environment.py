"""The object that tests of 2017 call `suite`, and tests of 2024 `tenv`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from .channel import Error, Remote, connection
from .elements import Bsc, Bts, Ggsn, Hlr, Mgw, Msc, Nitb, Sgsn, Stp
from .iperf3 import Iperf3Server
from .mass import MsDriver
from .modem import Modem
from .smpp import Esme
from .support import Proxy

Address = Mapping[str, str] | str | None
Resource = TypeVar("Resource")


class Environment(Proxy):
    def ip_address(self) -> dict[str, str]:
        return {"addr": self._remote.call("address")}

    def nitb(self, ip_address: Address = None) -> Nitb:
        return Nitb(self._place("nitb", ip_address))

    def hlr(self, ip_address: Address = None) -> Hlr:
        return Hlr(self._place("hlr", ip_address))

    def stp(self, ip_address: Address = None) -> Stp:
        return Stp(self._place("stp", ip_address))

    def mgw(self, ip_address: Address = None) -> Mgw:
        return Mgw(self._place("mgw", ip_address))

    def mgcpgw(self, ip_address: Address = None, bts_ip: str | None = None) -> Mgw:
        """An MGW serves, and it need not be told where the BTS is."""
        return self.mgw(ip_address)

    def msc(self, hlr: Hlr, mgw: Mgw, stp: Stp | None = None, ip_address: Address = None) -> Msc:
        return Msc(self._place("msc", ip_address, hlr=hlr, mgw=mgw, stp=stp))

    def bsc(
        self, msc: Msc, mgw: Mgw | None = None, stp: Stp | None = None, ip_address: Address = None
    ) -> Bsc:
        return Bsc(self._place("bsc", ip_address, msc=msc, mgw=mgw, stp=stp))

    def ggsn(self, ip_address: Address = None) -> Ggsn:
        return Ggsn(self._place("ggsn", ip_address))

    def sgsn(self, hlr: Hlr, ggsn: Ggsn, ip_address: Address = None) -> Sgsn:
        return Sgsn(self._place("sgsn", ip_address, hlr=hlr, ggsn=ggsn))

    def iperf3srv(self, ip_address: Address = None) -> Iperf3Server:
        address = _address_in(ip_address) or self._remote.call("address")
        return Iperf3Server(self._remote.call("internet"), address)

    def bts(self, specifics: Mapping[str, object] | None = None) -> Bts:
        return Bts(self._remote.call("bts", specifics))

    def modem(self, specifics: Mapping[str, object] | None = None) -> Modem:
        return Modem(self._remote.call("modem", specifics))

    def modems(self, count: int) -> list[Modem]:
        return [Modem(remote) for remote in self._remote.call("modems", count)]

    def all_resources(self, take: Callable[[], Resource]) -> list[Resource]:
        taken = []
        try:
            while True:
                taken.append(take())
        except Error as error:
            if error.kind != "UsageError":
                raise
        return taken

    def ms_driver(self) -> MsDriver:
        return MsDriver()

    def esme(self) -> Esme:
        return Esme(self._remote.call("esme"))

    def msisdn(self) -> str:
        return str(self._remote.call("msisdn"))

    def wait_for_speech(self, first: Modem, second: Modem, duration: float = 1) -> dict[str, Any]:
        options = {"durationMs": duration * 1000}
        return dict(self._remote.call("waitForSpeech", first, second, options))

    def config_suite_specific(self) -> dict[str, Any]:
        return dict(connection().greeting["config"]["suite"])

    def config_test_specific(self) -> dict[str, Any]:
        return dict(connection().greeting["config"]["test"])

    def test_import_modules_register_for_cleanup(self, module: object) -> None:
        """There is nothing to do: each test has a process of its own."""

    def _place(self, element: str, where: Address, **peers: object) -> Remote:
        remote: Remote = self._remote.call(element, dict(peers, address=_address_in(where)))
        return remote


def _address_in(where: Address) -> str | None:
    return where["addr"] if isinstance(where, Mapping) else where
