# expect: pass
# Written from spec.md alone.


class GroupSum:
    def reset(self):
        self.group = []
        self.index = 0

    def process(self, in_data):
        self.group.append(in_data)
        if len(self.group) < 4:
            return None
        output = {"out_sum": sum(self.group), "out_index": self.index}
        self.group = []
        self.index = (self.index + 1) % (1 << 20)
        return output
