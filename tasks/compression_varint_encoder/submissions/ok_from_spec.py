# expect: pass
# Written from spec.md alone.


class VarintEncoder:
    def reset(self):
        pass

    def process(self, in_value):
        rest = 2 * in_value if in_value >= 0 else -2 * in_value - 1
        outputs = []
        while rest >= 128:
            outputs.append({"out_byte": 128 + rest % 128})
            rest //= 128
        outputs.append({"out_byte": rest})
        return outputs
