# expect: pass
# Written from spec.md alone.


class Median5:
    def reset(self):
        self.window = [0] * 5

    def process(self, in_x):
        self.window = self.window[1:] + [in_x]
        return {"out_y": sorted(self.window)[2]}
