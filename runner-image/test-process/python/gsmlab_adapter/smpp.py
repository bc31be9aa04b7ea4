from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .channel import Error
from .modem import Number, Sms
from .support import Proxy


class Smsc(Proxy):
    SMSC_POLICY_CLOSED = "closed"
    SMSC_POLICY_ACCEPT_ALL = "accept-all"

    def esme_add(self, esme: Esme) -> None:
        self._remote.call("addEsme", esme)

    def set_smsc_policy(self, policy: str) -> None:
        self._remote.call("setPolicy", policy)


class Esme(Proxy):
    MSGMODE_TRANSACTION = "transaction"
    MSGMODE_STOREFORWARD = "store-and-forward"

    @property
    def msisdn(self) -> Number:
        return Number(self._remote.fields["msisdn"])

    @property
    def system_id(self) -> str:
        return str(self._remote.call("credentials")["systemId"])

    @property
    def password(self) -> str:
        return str(self._remote.call("credentials")["password"])

    def set_smsc(self, smsc: Smsc) -> None:
        self._remote.call("setSmsc", smsc)

    def set_system_id(self, name: str) -> None:
        self._remote.call("setSystemId", name)

    def set_password(self, password: str) -> None:
        self._remote.call("setPassword", password)

    def connect(self) -> None:
        self._remote.call("connect")

    def disconnect(self) -> None:
        self._remote.call("disconnect")

    def sms_send(self, sms: Sms, mode: str, receipt: bool = False) -> int:
        return self._submit(sms, {"mode": mode, "receipt": receipt, "waitForResponse": False})

    def sms_send_wait_resp(self, sms: Sms, mode: str, receipt: bool = False) -> int:
        return self._submit(sms, {"mode": mode, "receipt": receipt})

    def sms_was_received(self, sms: Sms) -> bool:
        return bool(self._remote.call("hasReceivedSms", {"text": str(sms)}))

    def receipt_was_received(self, reference: int) -> bool:
        return bool(self._remote.call("hasReceipt", reference))

    def run_method_expect_failure(
        self, status: int, method: Callable[..., Any], *args: Any
    ) -> None:
        try:
            method(*args)
        except Error as error:
            if error.status == status:
                return
            raise
        raise AssertionError(f"Expected the SMPP status {status:#x}, but the call succeeded")

    def _submit(self, sms: Sms, options: dict[str, object]) -> int:
        source = None if sms._source is None else str(sms._source)
        message = {"text": str(sms), "from": source, "to": str(sms._destination)}
        return int(self._remote.call("submit", message, options))
