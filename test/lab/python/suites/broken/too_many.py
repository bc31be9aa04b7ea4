from osmo_gsm_tester.testenv import *

with test.report_fragment("third"):
    tenv.modems(3)
