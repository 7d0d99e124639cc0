class TypedCalculator:
    def reset(self):
        pass

    def allows(self, in_op, in_pair):
        return in_op != "divide" or in_pair[1] != 0

    def process(self, in_op, in_pair):
        x, y = in_pair
        if in_op == "add":
            value = x + y
        elif in_op == "divide":
            value = x // y
        else:
            value = -x
        return {"out_result": {"is_zero": value == 0, "value": value}}
