import network
from network import Network, soon
from osmo_gsm_tester.obj.osmo_ctrl import *
from osmo_gsm_tester.testenv import *

tenv.test_import_modules_register_for_cleanup(network)
net = Network(cells=2)
bsc = net.bsc
caller, callee = tenv.modems(2)
net.cells[0].set_num_trx(1)
net.cells[0].set_trx_phy_channel(0, 2, "SDCCH8")
net.start()
net.attach(caller, callee)

outgoing = caller.call_dial(callee)
assert caller.call_wait_dialing(callee) == outgoing
incoming = callee.call_wait_incoming(caller, timeout=30)
assert callee.call_state(incoming) == "incoming" and not caller.call_is_active(outgoing)
callee.call_answer(incoming)
soon(caller.call_is_active, outgoing)
assert caller.call_id_list() == [outgoing]
both_here = ("0-0-3-0 TCH/F ESTABLISHED", "0-0-4-0 TCH/F")
assert bsc.vty.active_lchans_match(expected=both_here, not_expected=("1-", "0-0-2-0 TCH"))

net.start_cell(1)
counters = RateCounters("bsc", ("handover:completed", "handover:failed"), from_ctrl=bsc.ctrl)
counters.add(RateCounters("bts", ("chreq:no_channel",), instances=(0, 1)))
counters.read()
assert not counters.changed()
bsc.vty.cmds("configure terminal", "log stderr", "logging level ho debug")
mark = bsc.process.get_output_mark("stderr")
bsc.vty.cmd("bts 0 trx 0 timeslot 3 sub-slot 0 handover 1")
soon(counters.changed)
assert counters.diff.str(skip_zero_vals=True) == "rate_ctr.abs.bsc.0.handover:completed = 1"
soon(bsc.vty.active_lchans_match, ("1-0-2-0 TCH/F ESTABLISHED",), ("0-0-3-0",))
assert bsc.process.grep_output("stderr", r"(?i)handover|\bHO\b", mark)
assert any("BTS 1" in line for line in bsc.vty.cmd("show bts 1"))

caller.call_hangup(outgoing)
soon(lambda: callee.call_state(incoming) == "disconnected")
