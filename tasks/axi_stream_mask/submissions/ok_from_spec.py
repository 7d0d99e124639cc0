# expect: pass
# Written from spec.md alone.


def byte_mask(bits):
    return sum(255 << (8 * i) for i in range(4) if (bits >> i) & 1)


class AxiStreamMask:
    def reset(self):
        self.key = 0
        self.mask = 0

    def process_slot(self, slot):
        inputs, outputs = slot["inputs"], {}
        if "plain" in inputs:
            beat = inputs["plain"]
            if beat["s_tuser"]:
                self.mask = self.key
            outputs["masked"] = {
                "m_tdata": (beat["s_tdata"] ^ self.mask) & byte_mask(beat["s_tkeep"]),
                "m_tkeep": beat["s_tkeep"],
                "m_tlast": beat["s_tlast"],
            }
        if "write" in inputs:
            changed = byte_mask(inputs["write"]["wstrb"])
            self.key = (self.key & ~changed) | (inputs["write"]["wdata"] & changed)
            outputs["write_response"] = {"bresp": 0}
        return outputs
