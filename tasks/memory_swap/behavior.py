class MemorySwap:
    def __init__(self):
        self.table_ram = [0] * 64

    def reset(self):
        pass

    def process(self, in_a, in_b):
        first, second = self.table_ram[in_a], self.table_ram[in_b]
        self.table_ram[in_a] = second
        self.table_ram[in_b] = first
        return {"out_same": int(first == second)}
