class Magnitude:
    def reset(self):
        pass

    def process(self, in_re, in_im):
        power = in_re * in_re + in_im * in_im
        root = 0
        for bit in range(11, -1, -1):
            trial = root | 1 << bit
            if trial * trial <= power:
                root = trial
        return {"out_magnitude": root}
