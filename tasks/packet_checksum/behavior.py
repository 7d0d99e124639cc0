class PacketChecksum:
    def __init__(self):
        self.reset()

    def reset(self):
        self.total = 0
        self.count = 0

    def process(self, s_tdata, s_tkeep, s_tuser, s_tlast):
        if s_tuser:
            self.reset()
        for i in range(2):
            if s_tkeep >> i & 1:
                self.total += s_tdata >> 8 * i & 0xFF
                self.count += 1
        if s_tlast:
            return {"m_sum": self.total, "m_bytes": self.count}
        return None
