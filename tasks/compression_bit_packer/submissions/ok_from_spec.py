# expect: pass
# Written from spec.md alone.


class BitPacker:
    def reset(self):
        self.bits = 0
        self.count = 0

    def process(self, in_code, in_length):
        output = None
        for i in range(in_length, -1, -1):
            self.bits = (2 * self.bits + ((in_code >> i) & 1)) % 256
            self.count = (self.count + 1) % 8
            if self.count == 0:
                output = {"out_byte": self.bits}
        return output
