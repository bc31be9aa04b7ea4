from osmo_gsm_tester.testenv import *


def check():
    assert tenv.msisdn() == "none"


check()
