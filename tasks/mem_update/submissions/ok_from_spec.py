# expect: pass
# Written from spec.md alone.


class MemUpdate:
    def reset(self):
        pass

    def process(self, in_dst, in_src, in_len):
        clipped = 0
        for i in range(in_len):
            target = (in_dst + i) % 1024
            total = self.store[target] + self.store[(in_src + i) % 1024]
            if total > 0xFFFFFF:
                clipped += 1
            self.store[target] = min(total, 0xFFFFFF)
        return {"out_clipped": clipped}
