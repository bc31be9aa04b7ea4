import packet_network
from osmo_gsm_tester.testenv import *

modem = tenv.modem()
ggsn = packet_network.start([modem])

modem.own_note = modem.activate_context(apn="inet46", protocol=modem.CTX_PROT_IPv4)
modem.setup_context_data_plane(modem.own_note)
assert modem.netns() == "virt0"
ping = modem.run_netns_wait("ping", ("ping", "-c", "1", ggsn.addr()))
assert " 0% packet loss" in ping.get_stdout()
try:
    modem.run_netns_wait("false", ["false"])
except Exception as error:
    assert "exited with status 1" in str(error)
else:
    test.set_fail("Unnoticed", "a command that failed raised nothing")
modem.deactivate_context(modem.own_note)
del modem.own_note

for protocol in (modem.CTX_PROT_IPv6, modem.CTX_PROT_IPv46):
    modem.deactivate_context(modem.activate_context(apn="inet46", protocol=protocol))
modem.activate_context()
modem.detach()
assert not modem.is_attached()
