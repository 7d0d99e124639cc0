# expect: pass
# Written from spec.md alone.


class PacketChecksum:
    def reset(self):
        self.total = self.count = 0

    def process(self, s_tdata, s_tkeep, s_tuser, s_tlast):
        if s_tuser:
            self.total = self.count = 0
        for i in range(2):
            if (s_tkeep >> i) & 1:
                self.total += (s_tdata >> (8 * i)) & 255
                self.count += 1
        return {"m_sum": self.total, "m_bytes": self.count} if s_tlast else None
