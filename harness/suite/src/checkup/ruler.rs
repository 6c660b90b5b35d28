//! A ruler on the glass, from which a user reads off the module's size.

use lcd_rig_bench::{Bench, BenchError};
use lcd_rig_core::protocol::Op;
use lcd_rig_record::{Check, Function, Outcome, Record, Scope, Sighting};
use lcd_rig_specs::Memory::Ddram;
use lcd_rig_specs::{Controller, Controllers, Spec, Volts};

use crate::glass::screen;
use crate::script::Script;

/// One line of DDRAM, after its letter. Each number ends in the column that it names.
const MARKS: &str = "------8------16--20--24--------------40";
/// Glass that is made for 5 V may show nothing with less than this.
const FULL_DRIVE: Volts = Volts(4.5);

#[derive(Debug)]
#[non_exhaustive]
pub struct Ruler;

/// What the user made of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Seen<'a> {
    /// What a module of this spec shows.
    Right(&'a Spec),
    Wrong,
    Nothing,
}

/// A, B for the first controller's two lines, and C, D for the second's.
fn line(controller: Controller, is_second: bool) -> String {
    format!("{}{MARKS}", char::from(b'A' + 2 * controller as u8 + u8::from(is_second)))
}

impl Ruler {
    /// Powers the module of a check's record. Call [`keep_showing`](crate::glass::keep_showing) afterwards.
    pub fn show(bench: &mut dyn Bench, record: &Record) -> Result<(), BenchError> {
        let spec = &record.spec_used;
        let script = screen::switch_on(spec, bench.info())?.each(spec.controllers().iter(), |script, c| {
            let lines = Ddram.runs().iter().zip([false, true]);
            script.op(Op::Select(Controllers::only(c))).each(lines, |script, (&(first, _), is_second)| {
                script.go_to(Ddram, first).each(line(c, is_second).bytes(), Script::write)
            })
        });
        bench.exchange(script.op(Op::Report).ops()).map(drop)
    }

    /// What a module of this spec shows, a line for each row.
    pub fn picture(spec: &Spec) -> Vec<String> {
        let mut rows = vec![String::new(); spec.geometry.rows.into()];
        for run in spec.runs() {
            let text = line(run.controller, run.start.0 >= 0x40);
            rows[usize::from(run.row - 1)]
                .extend(text.chars().cycle().skip((run.start.0 % 0x40).into()).take(run.length.into()));
        }
        rows
    }

    /// The generic spec of a glass with so many rows, whose top row ends in this number.
    pub fn size(last_number: u8, rows: u8) -> Option<Spec> {
        let ends_so = |spec: &Spec| Self::picture(spec)[0].ends_with(&format!("-{last_number}"));
        let mut generic =
            lcd_rig_specs::built_in().into_iter().filter(|spec| spec.name.starts_with("hd44780-"));
        generic.find(|spec| spec.geometry.rows == rows && ends_so(spec))
    }

    /// Takes the user's answer into the record of a module that works on the bus.
    pub fn enter(record: &mut Record, seen: Seen) {
        let supply = record.spec_used.supply.clone();
        let (outcome, reason) = match seen {
            Seen::Right(_) => (Outcome::NotTested, "only a ruler was looked at, and not every dot".to_owned()),
            Seen::Wrong => (Outcome::NotTested, "the ruler was wrong already".to_owned()),
            Seen::Nothing if supply.nominal < FULL_DRIVE && supply.max >= FULL_DRIVE => (
                Outcome::NotTested,
                format!("it showed nothing at {}, as glass that is made for 5 V often does. That is no failure", supply.nominal),
            ),
            Seen::Nothing => (
                Outcome::Inconclusive,
                "it showed no characters. Turn the contrast from end to end, check VO's wire, and light the backlight".to_owned(),
            ),
        };
        if let Some(check) = record.checks.iter_mut().find(|check| check.id == Function::GlassDots.into()) {
            (check.outcome, check.reason) = (outcome, Some(reason));
        }
        let sighting = |as_expected| vec![Sighting { pattern: "a ruler".to_owned(), as_expected }];
        match seen {
            Seen::Right(spec) => {
                let used = &mut record.spec_used;
                (used.name, used.geometry) = (spec.name.clone(), spec.geometry.clone());
                (record.spec, used.address_map) = (spec.name.clone(), spec.address_map.clone());
                record.see(sighting(true));
            }
            Seen::Wrong => record.see(sighting(false)),
            Seen::Nothing => record.see(Vec::new()),
        }
    }
}

pub(super) fn add_unseen_glass(record: &mut Record) {
    let reason = Some("nobody looked at it".to_owned());
    record.checks.push(Check { reason, ..Check::new(Function::GlassDots.into(), Scope::default()) });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_generic_size_is_told_by_its_last_number_and_its_rows() {
        let name = |number, rows| Ruler::size(number, rows).map(|spec| spec.name.replace("hd44780-", ""));
        for (number, rows, size) in [
            (8, 1, "16x1-split"),
            (16, 1, "16x1"),
            (8, 2, "8x2"),
            (16, 4, "16x4"),
            (24, 2, "24x2"),
            (40, 4, "40x4"),
        ] {
            assert_eq!(name(number, rows).as_deref(), Some(size));
        }
        assert_eq!(name(24, 4), None);
        let rows =
            ["A------8------16--20", "B------8------16--20", "--24--------------40", "--24--------------40"];
        assert_eq!(Ruler::picture(&Ruler::size(20, 4).unwrap()), rows);
    }
}
