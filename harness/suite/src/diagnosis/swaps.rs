//! Swapped lines. For each pair that could be, the rig swaps them too, and talks to the module one
//! level at a time. Only the true pair makes it answer rightly. A data bus that is wired from the
//! wrong end is tried too, as four pairs.

use lcd_rig_core::bus::Register;
use lcd_rig_core::protocol::{Op, Pace};
use lcd_rig_specs::Memory::Ddram;
use lcd_rig_specs::{BusWidth, Controller, Line, Lines};

use super::shorts::pairs;
use crate::case::Case;
use crate::hd44780::{INCREMENT, LADDER, LineCount, function_set, set_address};
use crate::pace::Pacing;
use crate::rig::{Halt, Rig, Section};
use crate::script::Script;

/// A conversation with one controller through crossed wires.
struct Crossed<'a> {
    pairs: Vec<[Line; 2]>,
    enable: Lines,
    pacing: &'a Pacing,
    script: Script,
    expected: Vec<u8>,
}

impl Crossed<'_> {
    fn wires(&self, levels: Lines) -> Lines {
        self.pairs.iter().fold(levels, |levels, [a, b]| levels.crossed(*a, *b))
    }

    /// Whether the rig lets go of this line when it releases the bus.
    fn floats(&self, line: Lines) -> bool {
        !(self.wires(line) & Lines::DATA).is_empty()
    }

    fn add(&mut self, ops: impl IntoIterator<Item = Op>) {
        self.script = std::mem::take(&mut self.script).each(ops, Script::op);
    }

    fn write(&mut self, rs: Lines, byte: u8) {
        let levels = rs | Lines::from_data(byte);
        self.add([levels, levels | self.enable, levels].map(|levels| Op::Drive(self.wires(levels))));
        self.add([Op::Wait(self.pacing.short_wait)]);
    }

    fn read(&mut self, rs: Lines, expected: u8) {
        let levels = rs | Line::Rw.bit() | Lines::DATA;
        let (idle, strobed) = (self.wires(levels), self.wires(levels | self.enable));
        if self.floats(self.enable | Lines::ADDRESS) {
            // A read's precharge raises the line that is on a data wire, and the charge outlasts so short a read.
            let register = if rs.is_empty() { Register::Instruction } else { Register::Data };
            self.add([Op::Drive(idle), Op::Keep { register, pace: Pace::Blind }, Op::Drive(idle)]);
        } else {
            self.add([Op::Drive(idle), Op::Release(strobed), Op::Sense, Op::Release(idle)]);
        }
        self.add([Op::Wait(self.pacing.short_wait)]);
        self.expected.push(expected);
    }

    fn converse(&mut self) {
        let (instruction, data) = (Lines::NONE, Line::Rs.bit());
        // Coming to rest may itself be a strobe, so it comes before the first wait.
        self.add([Op::Drive(Lines::NONE)]);
        let Pacing { long_wait, short_wait, .. } = *self.pacing;
        for wait in [long_wait, long_wait, short_wait, short_wait] {
            self.add([Op::Wait(wait)]);
            self.write(instruction, function_set(BusWidth::Eight, LineCount::Two));
        }
        self.write(instruction, INCREMENT);
        for (address, byte, next) in LADDER {
            self.write(instruction, set_address(Ddram, address));
            self.write(data, byte);
            // A floating RS is pulled high, so the status cannot be read.
            if !self.floats(data) {
                self.read(instruction, next);
            }
        }
        // A line that cannot be read back shows in the cell that it selects.
        for (address, byte, _) in LADDER {
            self.write(instruction, set_address(Ddram, address));
            self.read(data, byte);
        }
        // Every bit both ways, so that what an earlier guess left cannot pass. In two cells, since
        // a module that takes data for an address gives one byte back from its counter.
        for bytes in [[0x55, 0xAA], [0xAA, 0x55]] {
            self.write(instruction, set_address(Ddram, 0));
            bytes.into_iter().for_each(|byte| self.write(data, byte));
            self.write(instruction, set_address(Ddram, 0));
            bytes.into_iter().for_each(|byte| self.read(data, byte));
        }
    }

    fn confirmed_by(&self, section: &Section) -> bool {
        let kept =
            Controller::ALL.iter().flat_map(|c| &section[*c].bytes).map(|byte| Lines::from_data(*byte));
        let levels: Vec<_> = section.levels.iter().copied().chain(kept).collect();
        let readable = self.wires(self.wires(Lines::DATA) & Lines::DATA).data();
        let right =
            |(levels, expected): (&Lines, &u8)| (self.wires(*levels).data() ^ expected) & readable == 0;
        levels.len() == self.expected.len() && levels.iter().zip(&self.expected).all(right)
    }
}

/// `unpulled` are the data lines without a pull-up: such a line may lead to an enable, which has none.
pub fn find(rig: &mut Rig, case: &mut Case, unpulled: Lines) -> Result<Vec<[Line; 2]>, Halt> {
    let possible = |&[a, b]: &[Line; 2]| match (a.enables(), b.enables()) {
        (Some(_), _) => false,
        (None, Some(_)) if a.is_data() => unpulled.has(a),
        _ => true,
    };
    let pacing = case.pacing;
    let conversations: Vec<_> = pairs(case.spec().lines())
        .filter(possible)
        .map(|pair| vec![pair])
        .chain([(0..4).map(|bit| [Line::ALL[bit], Line::ALL[7 - bit]]).collect()])
        .map(|pairs: Vec<_>| {
            let controller = pairs[0][1].enables().unwrap_or(Controller::One);
            let (enable, script) = (
                controller.enable().bit(),
                Script::default().select(controller).op(Op::Width(BusWidth::Eight)),
            );
            let mut crossed = Crossed { pairs, enable, pacing: &pacing, script, expected: Vec::new() };
            crossed.converse();
            crossed
        })
        .collect();
    for batch in conversations.chunks(8) {
        let sections =
            case.run(rig, batch.iter().map(|crossed| crossed.script.clone().disturbing()).collect())?;
        if let Some((crossed, _)) =
            batch.iter().zip(sections).find(|(crossed, section)| crossed.confirmed_by(section))
        {
            return Ok(crossed.pairs.clone());
        }
    }
    Ok(Vec::new())
}
