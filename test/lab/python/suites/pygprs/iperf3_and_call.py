import packet_network
from osmo_gsm_tester.testenv import *

caller, callee = modems = tenv.modems(2)
address = tenv.ip_address()
servers = [tenv.iperf3srv(address) for _ in modems]
for number, server in enumerate(servers):
    server.set_port(server.DEFAULT_SRV_PORT + number)
    server.start()
clients = [server.create_client() for server in servers]
assert str(clients[1]) == f"{address['addr']}:5004"
packet_network.start(modems)

for modem in modems:
    modem.setup_context_data_plane(modem.activate_context(apn="inet46"))
transfers = [
    clients[0].prepare_test_proc(netns=caller.netns()),
    clients[1].prepare_test_proc(clients[1].DIR_DL, callee.netns(), 2, "udp", bitrate=8000),
]
transfers[0].launch()
transfers[1].launch_sync()

outgoing = caller.call_dial(callee)
callee.call_answer(callee.call_wait_incoming(caller))
wait(caller.call_is_active, outgoing)
caller.call_hangup(outgoing)
transfers[0].wait()

assert [(each.proto(), each.time_sec()) for each in clients] == [("tcp", 4), ("udp", 2)]
for client, server in zip(clients, servers):
    assert server.running()
    server.stop()
    client.print_results()
    server.print_results(client.proto() == client.PROTO_UDP)
    assert 0 < client.get_received_mbps() < 0.1
assert servers[0].get_received_mbps(False) > 0
assert "error" not in clients[0].get_results()
