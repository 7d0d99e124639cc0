class BitPacker:
    def __init__(self):
        self.reset()

    def reset(self):
        self.bits = 0
        self.count = 0

    def process(self, in_code, in_length):
        size = in_length + 1
        stream = self.bits << size | in_code & ((1 << size) - 1)
        total = self.count + size
        self.count = total % 8
        self.bits = stream & ((1 << self.count) - 1)
        return {"out_byte": stream >> self.count} if total >= 8 else None
