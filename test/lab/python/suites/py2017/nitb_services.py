from osmo_gsm_tester.test import *

address = suite.ip_address()
nitb = suite.nitb(ip_address=address)
bts = suite.bts()
alice, bob = suite.modems(2)
esme = suite.esme()

nitb.set_encryption("a5_0")
nitb.smsc.set_smsc_policy(nitb.smsc.SMSC_POLICY_ACCEPT_ALL)
esme.set_smsc(nitb.smsc)
nitb.bts_add(bts)
assert not nitb.running()
nitb.start()
bts.start()
assert nitb.running() and nitb.addr() == address["addr"]
assert nitb.mcc_mnc() == (nitb.mcc(), nitb.mnc()) == ("901", "70")

nitb.subscriber_add(alice)
nitb.subscriber_add(bob, "4711")
alice.connect(nitb.mcc_mnc())
bob.connect()
wait(alice.is_connected, nitb.mcc_mnc(), timestep=0.1)
wait(nitb.subscriber_attached, alice, bob, timestep=0.1)
assert nitb.bts_is_connected(bts)
assert sorted(nitb.imsi_list_attached()) == sorted([alice.imsi(), bob.imsi()])

assert bob.ussd_send("*#100#").endswith(" " + bob.msisdn) and bob.msisdn == "4711"
sms = alice.sms_send(bob.msisdn, "from", 2017)
wait(bob.sms_was_received, sms, timestep=0.1)
assert not alice.sms_was_received(sms)

esme.connect()
sms = Sms(esme.msisdn, alice.msisdn, "from an unknown ESME")
esme.sms_send(sms, esme.MSGMODE_STOREFORWARD)
wait(alice.sms_was_received, sms, timestep=0.1)
esme.disconnect()
nitb.subscriber_delete(bob)
