# expect: pass
# Written from spec.md alone.


class ApbCounter:
    def reset(self):
        self.step = 1
        self.total = 0

    def process(self, paddr, pwrite, pwdata):
        if paddr not in (0, 4):
            return {"prdata": 0, "pslverr": 1}
        data = 0
        if pwrite and paddr == 0:
            self.step = pwdata
        elif pwrite:
            self.total = pwdata
        elif paddr == 0:
            data = self.step
        else:
            data = self.total
            self.total = (self.total + self.step) % 65536
        return {"prdata": data, "pslverr": 0}
