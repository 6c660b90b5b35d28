//! The tracks between the module's connector and its controllers, and the faults that act on them.

use lcd_rig_specs::{Line, Lines};

use crate::fault::{Fault, Wired};

#[derive(Debug, Default)]
pub(super) struct Wiring {
    stuck: Lines,
    stuck_levels: Lines,
    /// Broken just behind the connector.
    pub(super) open: Lines,
    pub(super) open_vdd: bool,
    /// The controllers' pins whose pull-ups show at the connector.
    pub(super) pulled_up: Lines,
    bridges: Vec<([Line; 2], Wired)>,
    swaps: Vec<[Line; 2]>,
}

impl Wiring {
    pub(super) fn new(faults: &[Fault]) -> Self {
        let mut wiring = Self::default();
        for fault in faults {
            match *fault {
                Fault::StuckLine { line, level } => {
                    wiring.stuck = wiring.stuck | line.bit();
                    wiring.stuck_levels =
                        wiring.stuck_levels.with(line.bit(), if level { Lines::ALL } else { Lines::NONE });
                }
                Fault::OpenLine { line } => wiring.open = wiring.open | line.bit(),
                Fault::OpenVdd {} => wiring.open_vdd = true,
                Fault::Bridge { lines, wired } => wiring.bridges.push((lines, wired)),
                Fault::Swap { lines } => wiring.swaps.push(lines),
                _ => {}
            }
        }
        wiring
    }

    /// Names the controllers' pins by the connector's lines that their tracks run to.
    pub(super) fn outwards(&self, pins: Lines) -> Lines {
        self.swaps.iter().rev().fold(pins, |lines, [a, b]| lines.crossed(*a, *b))
    }

    pub(super) fn inwards(&self, lines: Lines) -> Lines {
        self.swaps.iter().fold(lines, |pins, [a, b]| pins.crossed(*a, *b))
    }

    /// Applies shorts to the connector's levels. A floating line follows the one that it touches.
    pub(super) fn short(&self, levels: Lines, driven: Lines) -> Lines {
        let driven = driven | self.stuck;
        let mut levels = levels.with(self.stuck, self.stuck_levels);
        // Once for each bridge, so that a chain of them settles.
        for &([a, b], wired) in self.bridges.iter().cycle().take(self.bridges.len().pow(2)) {
            let level = match (driven.has(a), driven.has(b), wired) {
                (true, false, _) => levels.has(a),
                (false, true, _) => levels.has(b),
                (.., Wired::And) => levels.has(a) && levels.has(b),
                (.., Wired::Or) => levels.has(a) || levels.has(b),
            };
            let both = (a.bit() | b.bit()) & !self.stuck;
            levels = levels.with(both, if level { Lines::ALL } else { Lines::NONE });
        }
        levels
    }
}
