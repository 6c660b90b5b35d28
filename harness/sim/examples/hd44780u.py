"""An HD44780U LCD controller as seen from its bus: an example to copy for your own chip.

    qualify <spec> --model 'python3 hd44780u.py'

Events arrive on stdin, one a line, and each `ask` is answered on stdout. Times are picoseconds.
"p25" is a page of Hitachi's datasheet ADE-207-272(Z); "Choice" marks what it leaves open.
The cursor, font and display shift cannot be read back, so they are not kept.
"""

import sys

US = 1_000_000
MS = 1000 * US
SHORT_TIME, LONG_TIME = 37 * US, 1520 * US  # p24, at 270 kHz
ADDRESS_DELAY = 1500 * MS // 270_000  # p25 gives both 4 us and 1.5 clocks. Choice: the longer, 5.6 us.
OFF_MV, WORKING_MV, FULL_MV = 200, 2700, 4500  # p59

# The addresses of each RAM's cells, in counting order (p10, p11, p19).
ONE_LINE = list(range(0x50))
TWO_LINES = [*range(0x28), *range(0x40, 0x68)]
PATTERNS = list(range(0x40))


class Controller:
    """One chip, starting as its internal reset leaves it (p23)."""

    def __init__(self, ready_at: int = 0) -> None:
        self.ready_at = ready_at  # The busy flag is set until then.
        self.ddram = bytearray(b" " * 80)
        self.cgram = bytearray(64)  # Choice: this and the data register start as zeros.
        self.data = 0
        self.address, self.direction, self.in_cgram = 0, 1, False
        self.old_address, self.address_at = 0, 0  # The bus shows old_address until address_at.
        self.eight_bit, self.two_lines, self.function_locked = True, False, False
        self.second_half, self.first_half, self.began_at = False, 0, 0

    def ask(self, time: int, rs: int) -> str:
        """Say what is on the bus while E is high, and when that will next change by itself."""
        if rs:
            byte, again = self.data, ""  # Choice: driven even while busy.
        else:
            byte = self.old_address if time < self.address_at else self.address
            if time < self.ready_at:
                byte, again = byte | 0x80, f" {self.ready_at}"
            else:
                again = f" {self.address_at}" if time < self.address_at else ""
        if self.eight_bit:
            return f"{0xFF} {byte}{again}\n"
        nibble = byte << 4 if self.second_half else byte  # p22. Choice: each half is live, not latched.
        return f"{0xF0} {nibble & 0xF0}{again}\n"

    def transfer(self, time: int, rs: int, levels: int, *, write: bool) -> None:
        """Take a falling edge of E."""
        if self.eight_bit:
            self.began_at = time
        else:  # p22. Choice: any two pulses pair up, even while busy; the second gives RS and R/W.
            self.second_half = not self.second_half
            if self.second_half:
                self.first_half, self.began_at = levels & 0xF0, time
                return
            levels = self.first_half | levels >> 4
        if self.began_at < self.ready_at:
            return  # p9, p24. Choice: a byte begun while busy is lost, and adds no busy time.
        if rs:
            self.function_locked, self.ready_at = True, time + SHORT_TIME
            self.old_address, self.address_at = self.address, self.ready_at + ADDRESS_DELAY  # p25
            if write:
                self.store(levels)
            self.step(self.direction)
            if not write:
                self.load()  # p31: a write fetches nothing, so the first read after it is stale.
        elif write and levels:  # Choice: 00H, which p24 does not list, does nothing.
            self.execute(time, levels)

    def execute(self, time: int, code: int) -> None:
        """Run an instruction (p24). Choice: its effects show at once, while it is still busy."""
        self.ready_at = time + (LONG_TIME if code < 0x04 else SHORT_TIME)  # Choice: Clear takes Home's time.
        self.address_at = 0
        if code & 0xE0 == 0x20:  # Function set
            # p27: after other instructions it must change DL. Choice: that unlocks it again, as p46 needs.
            eight_bit = bool(code & 0x10)
            if eight_bit != self.eight_bit or not self.function_locked:
                self.eight_bit, self.two_lines, self.function_locked = eight_bit, bool(code & 0x08), False
            return
        self.function_locked = True
        if code >= 0x40:  # Set DDRAM address, Set CGRAM address
            self.in_cgram = code < 0x80
            self.address = code & (0x3F if self.in_cgram else 0x7F)
            self.load()  # p9
        elif code & 0xF8 == 0x10:  # Cursor shift (p29). Choice: CGRAM stays selected.
            self.step(1 if code & 0x04 else -1)
            if not self.in_cgram:
                self.load()  # p31
        elif code & 0xFC == 0x04:  # Entry mode set
            self.direction = 1 if code & 0x02 else -1
        elif code < 0x04:  # Return home, Clear display (p26). Neither loads the data register (p31).
            self.address, self.in_cgram = 0, False
            if code == 0x01:
                self.ddram, self.direction = bytearray(b" " * 80), 1

    def selected(self) -> tuple[bytearray, list[int]]:
        """Return the RAM in use and its addresses. Choice: line 2 is the second half of the 80 cells."""
        if self.in_cgram:
            return self.cgram, PATTERNS
        return self.ddram, TWO_LINES if self.two_lines else ONE_LINE

    def load(self) -> None:
        """Fill the data register from RAM. Choice: an address with no cell (p29) reads as 0."""
        ram, addresses = self.selected()
        self.data = ram[addresses.index(self.address)] if self.address in addresses else 0

    def store(self, byte: int) -> None:
        """Write to RAM through the data register (p9). Choice: an address with no cell keeps nothing."""
        ram, addresses = self.selected()
        self.data = byte
        if self.address in addresses:
            ram[addresses.index(self.address)] = byte

    def step(self, direction: int) -> None:
        """Move the address counter; line 1 runs into line 2 (p27). Choice: each RAM is a ring."""
        _, addresses = self.selected()
        if self.address in addresses:
            self.address = addresses[(addresses.index(self.address) + direction) % len(addresses)]
        else:  # Choice: plain 7-bit counting until it meets a cell.
            self.address = (self.address + direction) & 0x7F


class Module:
    """Two controllers on one supply."""

    def __init__(self) -> None:
        self.controllers = {1: Controller(), 2: Controller()}
        self.working: dict[int, Controller] = {}  # Choice: below 2.7 V they neither listen nor drive.
        self.millivolts, self.off_at, self.reset_by = 0, -MS, -1

    def supply(self, time: int, millivolts: int) -> None:
        """Reset after 1 ms off and a rise within 10 ms (p59). Choice: otherwise the old state stays."""
        before, self.millivolts = self.millivolts, millivolts
        if millivolts <= OFF_MV < before:
            self.off_at = time
        elif before <= OFF_MV < millivolts:  # Choice: a step counts as a slow enough rise.
            self.reset_by = time + 10 * MS if time - self.off_at >= MS else -1
        if time <= self.reset_by and (before < WORKING_MV <= millivolts or before < FULL_MV <= millivolts):
            # p23: busy for 10 ms from 4.5 V. Choice: a 3 V supply gets the same, from 2.7 V.
            self.controllers = {number: Controller(time + 10 * MS) for number in self.controllers}
        self.working = self.controllers if millivolts >= WORKING_MV else {}


def main() -> None:
    module = Module()
    for line in sys.stdin.buffer:
        try:
            event, *fields = line.split()
            time, *args = map(int, fields)
        except ValueError:
            continue
        if event == b"ask" and len(args) == 2:
            controller = module.working.get(args[0])
            sys.stdout.write(controller.ask(time, args[1]) if controller else "0 0\n")
            sys.stdout.flush()
        elif event == b"write" and len(args) == 3 and args[0] in module.working:
            module.working[args[0]].transfer(time, args[1], args[2] & 0xFF, write=True)
        elif event == b"read" and len(args) == 2 and args[0] in module.working:
            module.working[args[0]].transfer(time, args[1], 0, write=False)
        elif event in (b"on", b"supply") and len(args) == 1:
            module.supply(time, args[0])
        elif event == b"off" and not args:
            module.supply(time, 0)


if __name__ == "__main__":
    main()
