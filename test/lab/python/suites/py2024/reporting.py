from osmo_gsm_tester.testenv import *

print("printed", tenv.config_suite_specific()["greeting"])
log("logged", answer=42)
dbg("debugged")
err("erred")
with test.report_fragment("waiting"):
    poll()
    sleep(0.01)
    try:
        wait(lambda limit: limit > 1, timeout=0.2, limit=1)
    except Timeout:
        test.set_kpis({"rounds": int(tenv.config_test_specific()["rounds"]), "rate": {"up": 1.5}})
test.set_report_stdout("the answer was " + prompt("Go on?"))
