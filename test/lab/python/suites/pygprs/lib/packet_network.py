from osmo_gsm_tester.testenv import *


def start(modems):
    """Returns the GGSN, when the modems are attached."""
    bts, hlr, stp, ggsn = tenv.bts(), tenv.hlr(), tenv.stp(), tenv.ggsn()
    pcu, sgsn = bts.pcu(), tenv.sgsn(hlr, ggsn)
    gateways = [tenv.mgw(), tenv.mgw()]
    msc = tenv.msc(hlr, gateways[0], stp)
    bsc = tenv.bsc(msc, gateways[1], stp)
    bsc.bts_add(bts)
    sgsn.bts_add(bts)
    assert pcu is bts.pcu() and not bts.ready_for_pcu()
    for element in (hlr, stp, ggsn, sgsn, msc, *gateways, bsc, bts):
        element.start()
    wait(bsc.bts_is_connected, bts)
    wait(bts.ready_for_pcu)
    pcu.start()
    assert ggsn.running() and sgsn.running() and sgsn.addr() != ggsn.addr()
    for modem in modems:
        hlr.subscriber_add(modem)
        modem.connect(msc.mcc_mnc())
        modem.attach()
    for modem in modems:
        wait(modem.is_attached, timeout=60)
    return ggsn
