class MoveToFront:
    def __init__(self):
        self.reset()

    def reset(self):
        self.ranks = list(range(16))

    def process(self, in_symbol):
        rank = self.ranks[in_symbol]
        self.ranks = [other + 1 if other < rank else other for other in self.ranks]
        self.ranks[in_symbol] = 0
        return {"out_rank": rank}
