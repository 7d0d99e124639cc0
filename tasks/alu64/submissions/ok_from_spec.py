# expect: pass
# Written from spec.md alone.

WORD = 1 << 64


def signed(value):
    return value - WORD if value >= WORD // 2 else value


class Alu64:
    def reset(self):
        pass

    def process(self, op, a, b):
        n = b % 64
        carry = overflow = False
        if op == 0:
            result = a + b
            carry = result >= WORD
            overflow = signed(a) + signed(b) != signed(result % WORD)
        elif op == 1:
            result = a - b
            carry = a >= b
            overflow = signed(a) - signed(b) != signed(result % WORD)
        elif op == 2:
            result = int(signed(a) < signed(b))
        elif op == 3:
            result = int(a < b)
        elif op == 4:
            result = a << n
        elif op == 5:
            result = a >> n
        elif op in (6, 7):
            result = signed(a) >> n
        elif op == 8:
            result = a & b
        elif op == 9:
            result = a | b
        elif op in (10, 11):
            result = a ^ b
        else:
            result = max(signed(a), signed(b))
        result %= WORD
        return {"result": result, "flags": 8 * (result == 0) + 4 * (result >> 63) + 2 * carry + overflow}
