class AxiLiteRegisters:
    def __init__(self):
        self.reset()

    def reset(self):
        self.words = [0, 0, 0]

    def read(self, araddr):
        if araddr >> 2 == 3:
            return {"rdata": 0, "rresp": 2}
        return {"rdata": self.words[araddr >> 2], "rresp": 0}

    def write(self, awaddr, wdata, wstrb):
        if awaddr >> 2 == 3:
            return {"bresp": 2}
        mask = sum(0xFF << 8 * i for i in range(4) if wstrb >> i & 1)
        self.words[awaddr >> 2] = self.words[awaddr >> 2] & ~mask | wdata & mask
        return {"bresp": 0}

    def process_slot(self, slot):
        inputs, outputs = slot["inputs"], {}
        if "read" in inputs:
            outputs["read_response"] = self.read(**inputs["read"])
        if "write" in inputs:
            outputs["write_response"] = self.write(**inputs["write"])
        return outputs
