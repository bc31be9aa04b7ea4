from osmo_gsm_tester.testenv import *

msc, esme = tenv.msc(tenv.hlr(), tenv.mgw()), tenv.esme()
msc.smsc.esme_add(esme)
msc.start()
esme.connect()
assert msc.running()
