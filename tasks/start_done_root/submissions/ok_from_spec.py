# expect: pass
# Written from spec.md alone.


class StartDoneRoot:
    def reset(self):
        pass

    def process(self, radicand):
        root = 0
        while (root + 1) ** 2 <= radicand:
            root += 1
        return {"root": root}
