from osmo_gsm_tester.testenv import *


class Network:
    def __init__(self, cells=1):
        self.hlr, self.stp = tenv.hlr(), tenv.stp(ip_address=tenv.ip_address())
        self.gateways = [tenv.mgw(), tenv.mgw()]
        self.msc = tenv.msc(self.hlr, self.gateways[0], self.stp)
        self.bsc = tenv.bsc(self.msc, self.gateways[1], self.stp)
        self.cells = [tenv.bts({"type": "osmo-bts-virtual"}) for _ in range(cells)]

    def start(self):
        for bts in self.cells:
            self.bsc.bts_add(bts)
        for element in (self.hlr, self.stp, *self.gateways, self.msc, self.bsc):
            element.start()
        self.start_cell(0)

    def start_cell(self, number):
        self.cells[number].start()
        soon(self.bsc.bts_is_connected, self.cells[number])

    def attach(self, *modems):
        for modem in modems:
            self.hlr.subscriber_add(modem)
            modem.connect(self.msc.mcc_mnc())
        for modem in modems:
            soon(modem.is_registered, self.msc.mcc_mnc())
        soon(self.msc.subscriber_attached, *modems)


def soon(condition, *args):
    wait(condition, *args, timeout=60, timestep=0.1)
