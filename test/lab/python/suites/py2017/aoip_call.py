from osmo_gsm_tester.test import *

# The STP comes last, and nobody is told of it or waits for the BTS.
hlr = suite.hlr()
bts = suite.bts()
gateway = suite.mgcpgw(bts_ip=bts.remote_addr())
msc = suite.msc(hlr, gateway)
bsc = suite.bsc(msc)
stp = suite.stp()
caller, callee = suite.modem(), suite.modem()

bsc.bts_add(bts)
for element in (hlr, stp, msc, gateway, bsc, bts):
    element.start()
for modem in (caller, callee):
    hlr.subscriber_add(modem)
    modem.connect(msc.mcc_mnc())
wait(msc.subscriber_attached, caller, callee, timestep=0.1)
wait(callee.is_connected, timestep=0.1)

outgoing = caller.call_dial(callee.msisdn)
incoming = callee.call_wait_incoming(caller.msisdn)
callee.call_answer(incoming)
wait(caller.call_is_active, outgoing, timestep=0.1)
callee.call_hangup(incoming)
wait(lambda: caller.call_id_list() == callee.call_id_list() == [], timestep=0.1)
