# expect: pass
# Written from spec.md alone.

MIDPOINTS = [1, 3, 5, 7, 10, 14, 20]  # Between neighbouring elements, in quarters.


class Mxfp4Quantizer:
    def reset(self):
        pass

    def process(self, in_x):
        values = [(in_x >> (16 * i)) & 0xFFFF for i in range(32)]
        largest = max((value >> 7) & 255 for value in values)
        if largest == 255:
            return {"out_scale": 255, "out_q": 0}
        scale = max(largest - 2, 0)
        elements = 0
        for i, value in enumerate(values):
            e, f = (value >> 7) & 255, value & 127
            significand = 128 + f if e else f
            # The quotient is significand / 2^shift quarters. Any shift above 8 gives code 0.
            shift = min(scale + 5 - max(e, 1), 9)
            code = 0
            for below, midpoint in enumerate(MIDPOINTS):
                bound = midpoint << shift
                if significand > bound or (significand == bound and below % 2 == 1):
                    code = below + 1
            elements |= ((value >> 15) * 8 + code) << (4 * i)
        return {"out_scale": scale, "out_q": elements}
