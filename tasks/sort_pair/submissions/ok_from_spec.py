# expect: pass
# Written from spec.md alone.


class SortPair:
    def reset(self):
        pass

    def process(self, a_data, b_data):
        return {"low_data": min(a_data, b_data), "high_data": max(a_data, b_data)}
