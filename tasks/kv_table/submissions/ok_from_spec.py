# expect: pass
# Written from spec.md alone.

PUT, DELETE, HALVE, CLEAR = 1, 2, 3, 4


class KvTable:
    def reset(self):
        self.table = {}

    def process(self, in_op, in_key, in_value):
        present = in_key in self.table
        status, old = int(present), self.table.get(in_key, 0)
        if in_op == PUT:
            if not present:
                status = 2 if len(self.table) < 8 else 3
            if status != 3:
                self.table[in_key] = in_value
        elif in_op == DELETE and present:
            del self.table[in_key]
        elif in_op == HALVE and present:
            self.table[in_key] = old // 2 if old < 32768 else -((65536 - old) // 2) % 65536
        elif in_op == CLEAR:
            self.table.clear()
        return {"out_status": status, "out_value": old, "out_size": len(self.table)}
