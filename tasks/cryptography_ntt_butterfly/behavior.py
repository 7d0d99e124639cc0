MODULUS = 3329


class NttButterfly:
    def reset(self):
        pass

    def process(self, in_a, in_b, in_w):
        product = in_w * in_b
        return {"out_sum": (in_a + product) % MODULUS, "out_difference": (in_a - product) % MODULUS}
