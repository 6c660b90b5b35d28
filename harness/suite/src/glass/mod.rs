//! The glass, which the bus cannot show: by [camera](look), or by patterns for an operator to look at.

mod camera;
pub(crate) mod screen;

pub use camera::{is_worth_a_look, look};
use lcd_rig_bench::{Bench, BenchError};
use lcd_rig_core::protocol::Op;
use lcd_rig_specs::Spec;

use crate::script::Script;

/// Two of the custom characters, with what stands for each on a terminal.
const SOLID: (u8, char) = (1, '█');
const CHEQUERED: (u8, char) = (2, '▒');

/// For an operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    AllDots,
    Checkerboard,
    Rows,
}

impl Pattern {
    pub const ALL: [Self; 3] = [Self::AllDots, Self::Checkerboard, Self::Rows];

    pub fn name(self) -> &'static str {
        ["all dots on", "a checkerboard of dots", "each row labelled"][self as usize]
    }

    /// What the glass should show, a line for each row.
    pub fn picture(self, spec: &Spec) -> Vec<String> {
        let columns = usize::from(spec.geometry.columns);
        let row = |(number, row): (u8, &lcd_rig_specs::Row)| match self {
            Self::AllDots => SOLID.1.to_string().repeat(columns),
            Self::Checkerboard => CHEQUERED.1.to_string().repeat(columns),
            Self::Rows => {
                let label = format!("{number}: {} {:02X} ", row.controller.enable(), row.start.0);
                label.chars().chain(('a'..='z').cycle()).take(columns).collect()
            }
        };
        (1..).zip(&spec.address_map.rows).map(row).collect()
    }

    /// The code of each character, in the order of reading.
    fn codes(self, spec: &Spec) -> Vec<u8> {
        let code = |c: char| {
            [SOLID, CHEQUERED].into_iter().find(|(_, shown)| *shown == c).map_or(c as u8, |(code, _)| code)
        };
        self.picture(spec).concat().chars().map(code).collect()
    }

    /// The same as a string of `0` and `1` for each row of dots, in the usual font.
    pub fn dots(self, spec: &Spec) -> Vec<String> {
        lcd_rig_glass::drawn(spec, &self.codes(spec))
    }

    /// Powers the module if this is the first pattern. Call [`keep_showing`] at least once a second afterwards.
    pub fn show(self, bench: &mut dyn Bench, spec: &Spec) -> Result<(), BenchError> {
        let start =
            if self == Self::ALL[0] { screen::switch_on(spec, bench.info())? } else { Script::default() };
        bench.exchange(start.then(screen::fill(spec, &self.codes(spec))).op(Op::Report).ops()).map(drop)
    }
}

/// Tells the rig that the host is still there.
pub fn keep_showing(bench: &mut dyn Bench) -> Result<(), BenchError> {
    bench.exchange(&[]).map(drop)
}

pub fn switch_off(bench: &mut dyn Bench) -> Result<(), BenchError> {
    bench.exchange(&[Op::PowerOff]).map(drop)
}
