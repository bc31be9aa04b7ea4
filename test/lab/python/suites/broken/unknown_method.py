from osmo_gsm_tester.testenv import *

tenv.enb()
