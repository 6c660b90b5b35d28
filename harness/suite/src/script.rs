//! Sequences, written in the datasheet's terms.

use lcd_rig_core::bus::{BusWidth, Controllers, Register};
use lcd_rig_core::protocol::{Op, Pace, Routine, Strategy, Trials, Value};
use lcd_rig_core::units::{Micros, Millivolts};
use lcd_rig_specs::Memory;

use crate::hd44780::{self, DISPLAY_ON, INCREMENT};
use crate::pace::Pacing;

/// Long enough for the load switch to discharge the module, so that it resets.
const OFF_TIME: Micros = Micros::from_millis(30);

/// One section of a request.
#[derive(Clone, Debug, Default)]
pub struct Script {
    ops: Vec<Op>,
    /// An estimate from above, for packing sections into frames.
    reply_bytes: usize,
    long: bool,
}

impl Script {
    pub fn on(controllers: Controllers) -> Self {
        Self::default().op(Op::Select(controllers))
    }

    pub fn ops(&self) -> &[Op] {
        &self.ops
    }

    pub fn reply_bytes(&self) -> usize {
        let compares = |op: &Op| !matches!(op, Op::Define { .. } | Op::Trials(_));
        // Room for two summaries with mismatches, which trials do not make.
        let summaries = if self.ops.iter().all(compares) { 72 } else { 16 };
        self.reply_bytes + summaries
    }

    pub fn is_long(&self) -> bool {
        self.long
    }

    /// Marks a section that runs for so long that its frame should end with it: an interruption
    /// takes effect between frames.
    pub fn long(self) -> Self {
        Self { long: true, ..self }
    }

    pub fn op(mut self, op: Op) -> Self {
        self.reply_bytes += match op {
            Op::Keep { .. } | Op::Sense | Op::MeasureCurrent => 6,
            Op::Time(_) => 24,
            Op::Trials(Trials { strategy: Strategy::Bisect { .. }, .. }) => 130,
            Op::Trials(Trials { top, .. }) => 10 * usize::from(top) + 20,
            _ => 0,
        };
        self.ops.push(op);
        self
    }

    pub fn then(mut self, next: Self) -> Self {
        self.ops.extend(next.ops);
        self.reply_bytes += next.reply_bytes;
        self
    }

    /// Appends what `add` makes of each item.
    pub fn each<T>(self, items: impl IntoIterator<Item = T>, add: impl FnMut(Self, T) -> Self) -> Self {
        items.into_iter().fold(self, add)
    }

    /// A loop on the rig, with the index going from `first` to `last`.
    pub fn repeat(self, first: u8, last: u8, body: impl FnOnce(Self) -> Self) -> Self {
        let mut body = body(Self::default());
        body.reply_bytes *= usize::from(first.abs_diff(last)) + 1;
        self.op(Op::Loop { first, last, length: body.length() }).then(body)
    }

    /// A loop over every address of a memory, upwards.
    pub fn over(self, memory: Memory, body: impl Fn(Self) -> Self) -> Self {
        self.each(memory.runs(), |script, &(first, last)| script.repeat(first, last, &body))
    }

    pub fn define(self, routine: Routine, body: Self) -> Self {
        self.op(Op::Define { routine, length: body.length() }).then(body)
    }

    fn length(&self) -> u8 {
        self.ops.len().try_into().expect("the suite's loops and routines are short")
    }

    pub fn wait(self, time: Micros) -> Self {
        self.op(Op::Wait(time))
    }

    pub fn command(self, byte: u8) -> Self {
        self.op(Op::Command(byte))
    }

    pub fn go_to(self, memory: Memory, address: u8) -> Self {
        self.command(hd44780::set_address(memory, address))
    }

    /// Sets the address to the loop index.
    pub fn go_to_index(self, memory: Memory) -> Self {
        self.op(Op::CommandIndexed(hd44780::set_address(memory, 0)))
    }

    pub fn write(self, byte: u8) -> Self {
        self.op(Op::Data(byte))
    }

    pub fn write_as(self, value: Value, pace: Pace) -> Self {
        self.op(Op::Write { register: Register::Data, value, pace })
    }

    pub fn expect(self, byte: u8) -> Self {
        self.op(Op::ExpectData(byte))
    }

    pub fn expect_as(self, value: Value, pace: Pace) -> Self {
        self.op(Op::Expect { register: Register::Data, value, pace })
    }

    pub fn expect_counter(self, address: u8) -> Self {
        self.op(Op::ExpectCounter(address))
    }

    pub fn keep(self, register: Register) -> Self {
        self.op(Op::Keep { register, pace: Pace::Polled })
    }

    pub fn keep_blind(self, register: Register) -> Self {
        self.op(Op::Keep { register, pace: Pace::Blind })
    }

    pub fn mask(self, bits: u8) -> Self {
        self.op(Op::Mask(bits))
    }

    /// Switches the supply off and on, which leaves the module on 8 bits and one line.
    pub fn power_cycle(self, supply: Millivolts, pacing: &Pacing) -> Self {
        self.op(Op::PowerOff).wait(OFF_TIME).op(Op::PowerOn { supply, wait: pacing.power_on })
    }

    /// Initialisation by instruction, without the Clear. It works from any state.
    pub fn initialise(self, width: BusWidth, pacing: &Pacing) -> Self {
        self.resynchronise(width, pacing.short_wait, pacing.function_set_waits).command(DISPLAY_ON)
    }

    /// Three function sets for 8 bits bring any width and nibble phase to one state. The flag
    /// cannot be polled until then, so `settle` must outlast whatever the controller is doing.
    pub fn resynchronise(self, width: BusWidth, settle: Micros, waits: [Micros; 3]) -> Self {
        let script = self
            .op(Op::Width(width))
            .wait(settle)
            .each(waits, |script, wait| script.op(Op::Nibble(3)).wait(wait));
        let script = if width == BusWidth::Four { script.op(Op::Nibble(2)) } else { script };
        script.command(hd44780::two_lines(width)).command(INCREMENT)
    }
}
