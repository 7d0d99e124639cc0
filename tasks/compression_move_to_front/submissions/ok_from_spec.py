# expect: pass
# Written from spec.md alone.


class MoveToFront:
    def reset(self):
        self.symbols = list(range(16))

    def process(self, in_symbol):
        rank = self.symbols.index(in_symbol)
        self.symbols.insert(0, self.symbols.pop(rank))
        return {"out_rank": rank}
