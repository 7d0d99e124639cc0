VALUES = 32
# Halfway between neighbouring E2M1 magnitudes, in quarters.
MIDPOINTS = [1, 3, 5, 7, 10, 14, 20]


def element(value, scale):
    exponent = (value >> 7) & 0xFF
    significand = (value & 0x7F) + (128 if exponent else 0)
    # The scaled magnitude is significand / 2^shift quarters, which from a shift of 8 is below the first midpoint.
    shift = min(max(scale + 5 - max(exponent, 1), 0), 8)
    code = 0
    for below in range(7):
        midpoint = MIDPOINTS[below] << shift
        if significand > midpoint or (significand == midpoint and below % 2 == 1):
            code = below + 1
    return (value >> 15) << 3 | code


class Mxfp4Quantizer:
    def __init__(self):
        self.reset()

    def reset(self):
        pass

    def process(self, in_x):
        values = [(in_x >> (16 * i)) & 0xFFFF for i in range(VALUES)]
        top = 0
        for i in range(VALUES):
            top = max(top, (values[i] >> 7) & 0xFF)
        if top == 255:
            return {"out_scale": 255, "out_q": 0}
        scale = max(top - 2, 0)
        packed = 0
        for i in range(VALUES):
            packed |= element(values[i], scale) << (4 * i)
        return {"out_scale": scale, "out_q": packed}
