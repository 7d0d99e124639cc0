# expect: pass
# Written from spec.md alone.


class BlockQuant:
    def reset(self):
        pass

    def process(self, in_x):
        lanes = [(in_x >> (16 * i)) & 0xFFFF for i in range(8)]
        largest = max((lane >> 7) & 255 for lane in lanes)
        if largest == 255:
            return {"out_exp": 255, "out_q": 0}
        packed = 0
        for i, lane in enumerate(lanes):
            e = (lane >> 7) & 255
            significand = 128 + (lane & 127) if e else 0
            divisor = 1 << min(5 + largest - e, 9)  # Any larger divisor gives 0 too.
            q, rest = divmod(significand, divisor)
            if 2 * rest > divisor or (2 * rest == divisor and q % 2 == 1):
                q += 1
            q = min(q, 7)
            packed |= ((-q if lane >> 15 else q) % 16) << (4 * i)
        return {"out_exp": largest, "out_q": packed}
