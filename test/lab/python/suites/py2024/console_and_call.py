from network import Network, soon
from osmo_gsm_tester.testenv import *

net = Network()
net.start()
for line in ("enable", "configure terminal", "network", "bts 0"):
    net.bsc.vty.cmd(line)
# The runner's own questions come between the test's commands.
assert net.bsc.vty.active_lchans_match(not_expected=["0-0-2"])
net.bsc.vty.cmds("description changed", "end")
assert "  description changed" in net.bsc.vty.cmds("enable", "show running-config")

caller, callee = tenv.modems(2)
net.attach(caller, callee)
assert callee.ussd_send("*#100#").endswith(f" {callee.msisdn()}")
outgoing = caller.call_dial(callee)
incoming = callee.call_wait_dialing(caller)
assert caller.call_state(outgoing) == "alerting"
callee.call_answer(incoming)
soon(caller.call_is_active, outgoing)
assert tenv.wait_for_speech(caller, callee)["there"]["heard"] > 0
