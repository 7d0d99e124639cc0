class ApbCounter:
    def __init__(self):
        self.reset()

    def reset(self):
        self.step = 1
        self.total = 0

    def process(self, paddr, pwrite, pwdata):
        if paddr not in (0, 4):
            return {"prdata": 0, "pslverr": 1}
        value = 0
        if pwrite and paddr == 0:
            self.step = pwdata
        elif pwrite:
            self.total = pwdata
        elif paddr == 0:
            value = self.step
        else:
            value = self.total
            self.total = (self.total + self.step) & 0xFFFF
        return {"prdata": value, "pslverr": 0}
