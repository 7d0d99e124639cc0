# expect: pass
# Written from spec.md alone.


class TypedCalculator:
    def reset(self):
        pass

    def process(self, in_op, in_pair):
        x, y = in_pair
        if in_op == "add":
            value = x + y
        elif in_op == "divide":
            value = x // y
        else:
            value = -x
        return {"out_result": {"is_zero": value == 0, "value": value}}
