# expect: pass
# Written from spec.md alone.


class MemorySwap:
    def reset(self):
        pass

    def process(self, in_a, in_b):
        a, b = self.table_ram[in_a], self.table_ram[in_b]
        self.table_ram[in_a], self.table_ram[in_b] = b, a
        return {"out_same": int(a == b)}
