from osmo_gsm_tester.testenv import *

msc, esme = tenv.msc(tenv.hlr(), tenv.mgw()), tenv.esme()
msc.smsc.esme_add(esme)
msc.start()
esme.connect()
assert msc.running()
assert msc.name() == f"Msc {msc.addr()}" and msc.smsc.name() == "Smsc"
assert test.name() == "msc_alone.py" and tenv.ms_driver().name() == "MsDriver"
assert tenv.modem().name().startswith("virt")
