# expect: pass
# Written from spec.md alone.

IDLE, WAIT, FIRE = 0, 1, 2


class WaitTimer:
    def reset(self):
        self.state = IDLE
        self.left = 0

    def process(self, start, cancel, wait_cycles):
        output = {"busy": int(self.state == WAIT), "done": int(self.state == FIRE)}
        if self.state == IDLE:
            if start:
                self.state, self.left = WAIT, wait_cycles
        elif self.state == FIRE or cancel:
            self.state = IDLE
        elif self.left == 0:
            self.state = FIRE
        else:
            self.left -= 1
        return output
