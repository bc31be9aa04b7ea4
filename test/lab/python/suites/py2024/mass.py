from datetime import timedelta

from network import Network
from osmo_gsm_tester.testenv import *

net, driver = Network(), tenv.ms_driver()
updates = driver.add_test("ul_test")
net.start()
for modem in tenv.all_resources(tenv.modem):
    net.hlr.subscriber_add(modem)
    driver.subscriber_add(modem)
driver.run_test()
driver.print_stats()

stats = updates.get_stats()
assert (stats.num_attempted, stats.num_completed) == (2, 2)
# The second phone starts half a minute after the first, and is timed from its own start.
assert len(updates.lus_less_than(timedelta(seconds=25))) == 2
assert updates.lus_less_than(timedelta(seconds=stats.min_latency / 2)) == []
