from osmo_gsm_tester.core import util

print(util)
