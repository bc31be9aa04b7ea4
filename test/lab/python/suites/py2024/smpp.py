from network import Network, soon
from osmo_gsm_tester.testenv import *

INVALID_DESTINATION, INVALID_PASSWORD, INVALID_SYSTEM_ID = 0x0B, 0x0E, 0x0F

net = Network()
phone, esme = tenv.modem(), tenv.esme()
net.msc.smsc.set_smsc_policy(net.msc.smsc.SMSC_POLICY_CLOSED)
net.msc.smsc.esme_add(esme)
net.start()

system_id, password = esme.system_id, esme.password
esme.set_password("wrong")
esme.run_method_expect_failure(INVALID_PASSWORD, esme.connect)
esme.set_password(password)
esme.set_system_id("stranger")
esme.run_method_expect_failure(INVALID_SYSTEM_ID, esme.connect)
esme.set_system_id(system_id)
esme.connect()
net.attach(phone)

lost = Sms(esme.msisdn, tenv.msisdn(), "to nobody")
esme.run_method_expect_failure(
    INVALID_DESTINATION, esme.sms_send_wait_resp, lost, esme.MSGMODE_TRANSACTION
)
sms = Sms(esme.msisdn, phone.msisdn(), "Καλημέρα")
assert str(sms) != str(Sms(esme.msisdn, phone.msisdn(), "Καλημέρα"))
reference = esme.sms_send_wait_resp(sms, esme.MSGMODE_STOREFORWARD, receipt=True)
soon(phone.sms_was_received, sms)
soon(esme.receipt_was_received, reference)
esme.disconnect()
