//! Watches the emulator's PIO block, to add what it lacks and to leave it alone while it only waits.

use rp2040_emu::Bus;

const FDEBUG_TXSTALL: u32 = 24;

/// Whether an instruction is an `in` or a `mov` from the pins, a `jmp pin`, or a `wait` on one.
fn reads_pins(instruction: u16) -> bool {
    let field = instruction >> 5 & 7;
    match instruction >> 13 {
        0b000 => field == 6,
        0b001 => field & 3 < 2,
        0b010 => field == 0,
        0b101 => instruction & 7 == 0,
        _ => false,
    }
}

fn is_pull(instruction: u16) -> bool {
    instruction & 0xE080 == 0x8080
}

#[derive(Debug, Default)]
pub(super) struct Pio {
    /// Cleared when every state machine is stalled on something that only the processor can change.
    pub(super) awake: bool,
    /// The sticky stall flags, which the emulator never sets.
    pub(super) fdebug: u32,
    /// As on silicon, they hold when the state machines stop.
    pub(super) outputs: u32,
    pub(super) enables: u32,
}

impl Pio {
    /// Runs one cycle. `inputs` is asked only if an instruction needs it.
    #[inline]
    pub(super) fn step(&mut self, bus: &mut Bus, inputs: impl FnOnce() -> u32) {
        let block = &mut bus.pio[0];
        let instructions =
            [0, 1, 2, 3].map(|index| block.instr_mem()[usize::from(block.sm[index].pc()) % 32]);
        let stalls = [0, 1, 2, 3].map(|index| block.sm[index].stall_cycles());
        let sensing = instructions.into_iter().any(reads_pins);
        block.step(if sensing { inputs() } else { 0 });

        self.awake = sensing && block.any_sm_enabled();
        for (index, machine) in block.sm.iter().enumerate() {
            let stalled = machine.stall_cycles() != stalls[index];
            self.awake |= machine.enabled() && !stalled;
            self.fdebug |=
                u32::from(stalled && is_pull(instructions[index])) << (FDEBUG_TXSTALL + index as u32);
        }
        if block.any_sm_enabled() {
            (self.outputs, self.enables) = (block.pad_out, block.pad_oe);
        }
    }
}
