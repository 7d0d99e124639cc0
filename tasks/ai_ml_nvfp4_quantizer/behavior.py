VALUES = 16
# Halfway between neighbouring E2M1 magnitudes, in quarters.
MIDPOINTS = [1, 3, 5, 7, 10, 14, 20]


def magnitude_of(value):
    """In units of 2^-20. Below 2^-13 every magnitude acts as 0, and from 2^13 up all act alike."""
    exponent = (value >> 7) & 0xFF
    if exponent < 114:
        return 0
    return (128 + (value & 0x7F)) << (min(exponent, 140) - 114)


def scale_of(code):
    """In units of 2^-20."""
    exponent = code >> 3
    return ((code & 7) + (8 if exponent else 0)) << (max(exponent, 1) + 10)


def nearest_scale(largest):
    code = 0
    for bit in range(6, -1, -1):
        if 6 * scale_of(code | 1 << bit) <= largest:
            code |= 1 << bit
    if code >= 0x7E:
        return 0x7E
    midpoint = 3 * (scale_of(code) + scale_of(code + 1))
    if largest > midpoint or (largest == midpoint and code % 2 == 1):
        code += 1
    return code


def element(value, scale):
    quarters = 4 * magnitude_of(value)
    code = 0
    for below in range(7):
        midpoint = MIDPOINTS[below] * scale
        if scale and (quarters > midpoint or (quarters == midpoint and below % 2 == 1)):
            code = below + 1
    return (value >> 15) << 3 | code


class Nvfp4Quantizer:
    def __init__(self):
        self.reset()

    def reset(self):
        pass

    def process(self, in_x):
        values = [(in_x >> (16 * i)) & 0xFFFF for i in range(VALUES)]
        top = 0
        for i in range(VALUES):
            top = max(top, values[i] & 0x7FFF)
        if top >= 0x7F80:
            return {"out_scale": 0x7F, "out_q": 0}
        code = nearest_scale(magnitude_of(top))
        scale = scale_of(code)
        packed = 0
        for i in range(VALUES):
            packed |= element(values[i], scale) << (4 * i)
        return {"out_scale": code, "out_q": packed}
