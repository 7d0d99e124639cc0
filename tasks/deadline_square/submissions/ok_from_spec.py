# expect: pass
# Written from spec.md alone.


class DeadlineSquare:
    def reset(self):
        pass

    def process(self, in_x):
        return {"out_square": in_x * in_x}
