# expect: pass
# Written from spec.md alone.

MODULUS = 0x333613309E6D7DB350FB5F9119825D015


class ModMul130:
    def reset(self):
        pass

    def process(self, in_a, in_b):
        return {"out_r": in_a * in_b % MODULUS}
