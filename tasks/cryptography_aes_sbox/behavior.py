def build_table():
    powers = [1]
    for _ in range(254):
        doubled = powers[-1] << 1
        powers.append(powers[-1] ^ doubled ^ (0x11B if doubled > 255 else 0))
    table = [0x63] * 256
    for exponent, element in enumerate(powers):
        twice = powers[(255 - exponent) % 255] * 0x101
        for count in range(5):
            table[element] ^= twice >> (8 - count) & 255
    return table


TABLE = build_table()


class AesSbox:
    def reset(self):
        pass

    def process(self, in_byte):
        return {"out_byte": TABLE[in_byte]}
