from osmo_gsm_tester.test import *

test.set_fail("Marginal", "the signal is weak")
