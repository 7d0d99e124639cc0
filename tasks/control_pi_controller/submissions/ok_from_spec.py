# expect: pass
# Written from spec.md alone.


class PiController:
    def reset(self):
        self.integral = 0

    def process(self, in_setpoint, in_measured, in_kp, in_ki):
        error = in_setpoint - in_measured
        integral = self.integral + in_ki * error
        wanted = (in_kp * error + integral) // 64
        drive = max(-2048, min(2047, wanted))
        if drive == wanted:
            self.integral = integral
        return {"out_drive": drive, "out_limited": int(drive != wanted)}
