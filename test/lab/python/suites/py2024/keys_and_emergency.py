from network import Network, soon
from osmo_gsm_tester.testenv import *

net = Network()
caller, police = tenv.modem({"features": ["voice"]}), tenv.modem()
net.msc.set_authentication(True)
net.msc.set_emergency_call_msisdn(police.msisdn())
for element in (net.msc, net.bsc):
    element.set_encryption("a5_1")
for element in (net.msc, net.bsc, *net.gateways):
    element.set_use_osmux(True, True)
net.start()

true_ki = caller.ki()
print("the key is", true_ki)
caller.set_ki("00" * 16)
net.hlr.subscriber_add(caller, algo_str="comp128v1")
caller.connect(net.msc.mcc_mnc())
net.attach(police)
assert not wait_no_raise(net.msc.subscriber_attached, caller, timeout=2)
net.hlr.subscriber_delete(caller)
caller.set_ki(true_ki)
net.attach(caller)
assert "voice" in caller.features() and caller.info()["Manufacturer"]
caller.log_info()

assert "osmux only" in [line.strip() for line in net.bsc.vty.cmd("show running-config")]
caller.call_dial(caller.emergency_numbers()[0])
soon(police.call_id_list)
