# expect: pass
# Written from spec.md alone.

SLOTS = 32  # More than the design holds, so equal positions mean empty.


class TwoClockQueue:
    def reset(self):
        self.slots = [0] * SLOTS
        self.head = self.tail = 0

    def process_w(self, in_data):
        self.slots[self.tail] = in_data
        self.tail = (self.tail + 1) % SLOTS

    def process_r(self):
        if self.head == self.tail:
            return None
        data = self.slots[self.head]
        self.head = (self.head + 1) % SLOTS
        return {"out_data": data}
