//! Stuck and bridged lines. The rig reads each line where it drives it, or behind a series resistor, so
//! these show without any help from a controller.

use lcd_rig_core::protocol::{Load, Op};
use lcd_rig_core::units::{Micros, Millivolts};
use lcd_rig_record::Wired;
use lcd_rig_specs::{Line, Lines};

use crate::rig::{Halt, Rig};
use crate::script::Script;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Short {
    Stuck(Line, bool),
    Bridge([Line; 2], Wired),
    /// Each is read back in the other's place, so the rig's own wires cross.
    Crossed([Line; 2]),
}

pub fn pairs(lines: Lines) -> impl Iterator<Item = [Line; 2]> + Clone {
    lines.iter().flat_map(move |a| lines.iter().filter(move |b| *b > a).map(move |b| [a, b]))
}

/// Raises each line alone, and looks at the connector. An enable's fall is a write, so it is given a
/// real `instruction` and then the time to run it.
pub fn walk(lines: Lines, instruction: u8, wait: Micros) -> Script {
    let (start, data) =
        (Script::default().op(Op::Drive(Lines::NONE)).op(Op::Sense), Lines::from_data(instruction));
    let raise = |script: Script, line: Line| match line.enables() {
        None => script.op(Op::Drive(line.bit())).op(Op::Sense),
        Some(_) => {
            let script = script.op(Op::Drive(Lines::NONE)).op(Op::Drive(line.bit())).op(Op::Sense);
            script.op(Op::Drive(line.bit() | data)).op(Op::Drive(data)).wait(wait)
        }
    };
    start.each(lines.iter(), raise).op(Op::Drive(Lines::NONE))
}

/// `walk` is the answer to [`walk`]. The supply must still be on.
pub fn find(rig: &mut Rig, lines: Lines, walk: &[Lines]) -> Result<Vec<Short>, Halt> {
    explain(rig, lines, walk, |script| script)
}

/// The same with a walk of its own, for a rig in which little limits a short's current. The lines are
/// driven for well under a millisecond at a time, while the module is still in its reset. The supply is left off.
pub fn find_briefly(rig: &mut Rig, lines: Lines, load: Load, supply: Millivolts) -> Result<Vec<Short>, Halt> {
    let powered = |script| {
        let start = Script::default().op(Op::Load(Some(load))).op(Op::PowerOn { supply, wait: Micros(0) });
        start.then(script).power_off()
    };
    let levels = rig.run_one(powered(walk(lines, 0, Micros(0))))?.levels;
    explain(rig, lines, &levels, powered)
}

fn explain(
    rig: &mut Rig,
    lines: Lines,
    walk: &[Lines],
    powered: impl Fn(Script) -> Script,
) -> Result<Vec<Short>, Halt> {
    let Some((at_rest, raised)) =
        walk.split_first().filter(|(_, raised)| raised.len() == lines.iter().count())
    else {
        return Err(lcd_rig_bench::BenchError::Protocol("levels are missing").into());
    };
    let high = *at_rest & lines;
    let with = |line: Line| {
        lines.iter().zip(raised).find(|(other, _)| *other == line).map_or(Lines::NONE, |(_, levels)| *levels)
    };
    let mut low: Lines = lines.iter().filter(|line| !with(*line).has(*line)).collect();

    let mut shorts: Vec<_> = high.iter().map(|line| Short::Stuck(line, true)).collect();
    // Both ways: a module that drives the bus when some line rises is not bridged to it.
    let lifting = pairs(lines & !high & !low).filter(|&[a, b]| with(a).has(b) && with(b).has(a));
    shorts.extend(lifting.map(|pair| Short::Bridge(pair, Wired::Or)));

    for [a, b] in pairs(low).filter(|&[a, b]| with(a).has(b) && with(b).has(a)) {
        shorts.push(Short::Crossed([a, b]));
        low = low & !(a.bit() | b.bit());
    }

    // Two lines that hold each other down rise when they are raised together.
    let suspects: Vec<_> = pairs(low).collect();
    if !suspects.is_empty() {
        let raise = |script: Script, [a, b]: &[Line; 2]| {
            script.op(Op::Drive(a.bit() | b.bit())).op(Op::Sense).op(Op::Drive(Lines::NONE))
        };
        let levels = rig.run_one(powered(Script::default().each(&suspects, raise)))?.levels;
        for (&[a, b], _) in
            suspects.iter().zip(levels).filter(|([a, b], levels)| levels.has(*a) && levels.has(*b))
        {
            shorts.push(Short::Bridge([a, b], Wired::And));
            low = low & !(a.bit() | b.bit());
        }
    }
    shorts.extend(low.iter().map(|line| Short::Stuck(line, false)));
    Ok(shorts)
}
