"""What both dialects import."""

from .channel import Timeout, connection
from .environment import Environment
from .modem import Sms
from .reporting import Test, dbg, err, log, prompt
from .waiting import poll, sleep, wait, wait_no_raise

environment = Environment(connection().greeting["lab"])
test = Test(connection().greeting["report"])
print = log

__all__ = ["test", "log", "dbg", "err", "print", "prompt"]
__all__ += ["wait", "wait_no_raise", "sleep", "poll", "Timeout", "Sms"]
