class TwoClockQueue:
    def __init__(self):
        self.reset()

    def reset(self):
        self.cells = [0] * 32
        self.written = 0
        self.read = 0

    def process_w(self, in_data):
        self.cells[self.written] = in_data
        self.written = (self.written + 1) % 32

    def process_r(self):
        if self.read == self.written:
            return None
        data = self.cells[self.read]
        self.read = (self.read + 1) % 32
        return {"out_data": data}
