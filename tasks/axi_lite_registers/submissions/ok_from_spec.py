# expect: pass
# Written from spec.md alone.

OKAY, SLVERR = 0, 2


class AxiLiteRegisters:
    def reset(self):
        self.registers = [0, 0, 0]

    def process_slot(self, slot):
        inputs, outputs = slot["inputs"], {}
        if "read" in inputs:
            index = inputs["read"]["araddr"] // 4
            if index == 3:
                outputs["read_response"] = {"rdata": 0, "rresp": SLVERR}
            else:
                outputs["read_response"] = {"rdata": self.registers[index], "rresp": OKAY}
        if "write" in inputs:
            write = inputs["write"]
            index = write["awaddr"] // 4
            if index != 3:
                mask = sum(255 << (8 * i) for i in range(4) if (write["wstrb"] >> i) & 1)
                self.registers[index] = (self.registers[index] & ~mask) | (write["wdata"] & mask)
            outputs["write_response"] = {"bresp": SLVERR if index == 3 else OKAY}
        return outputs
