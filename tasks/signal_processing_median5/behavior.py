class Median5:
    def __init__(self):
        self.reset()

    def reset(self):
        self.window = [0] * 5

    def process(self, in_x):
        self.window = [in_x] + self.window[:4]
        return {"out_y": sorted(self.window)[2]}
