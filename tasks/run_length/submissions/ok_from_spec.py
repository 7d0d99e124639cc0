# expect: pass
# Written from spec.md alone.


class RunLength:
    def reset(self):
        self.byte = 0
        self.count = 0  # 0 while no run is open.

    def close(self, last):
        output = {"out_byte": self.byte, "out_count": self.count, "out_last": last}
        self.count = 0
        return output

    def process(self, in_byte, in_last):
        outputs = []
        if self.count and in_byte != self.byte:
            outputs.append(self.close(0))
        self.byte = in_byte
        self.count += 1
        if in_last or self.count == 1000:
            outputs.append(self.close(in_last))
        return outputs
