class StartDoneRoot:
    def reset(self):
        pass

    def process(self, radicand):
        root = 0
        for bit in range(7, -1, -1):
            trial = root | 1 << bit
            if trial * trial <= radicand:
                root = trial
        return {"root": root}
