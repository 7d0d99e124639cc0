# expect: pass
# Written from spec.md alone.


class TaggedRounds:
    def reset(self):
        pass

    def process(self, in_tag, in_seed, in_rounds):
        value = in_seed
        for _ in range(in_rounds):
            value = (5 * value + 1) % 65536
        return {"out_tag": in_tag, "out_value": value}
