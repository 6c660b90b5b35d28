//! Sends scripts to a bench in as few frames as fit, and sorts the answers by section.

use std::collections::BTreeMap;

use lcd_rig_bench::{Bench, BenchError, encoded_size};
use lcd_rig_core::bus::{Controller, Lines, PerController};
use lcd_rig_core::frame::MAX_BODY;
use lcd_rig_core::protocol::{
    BacklightReading, BusyTime, Current, FlagTrace, MAX_OPS, Observation, Op, Summary, SupplyReading,
};
use lcd_rig_specs::{Instruction, Millivolts};

use crate::script::Script;

/// Follows a run, and can stop it.
pub trait Observer {
    /// `done` is the share of the run that lies behind, roughly.
    fn stage(&self, _name: &str, _done: f64) {}

    fn interrupted(&self) -> bool {
        false
    }
}

#[derive(Debug)]
pub struct Unobserved;

impl Observer for Unobserved {}

/// Why a run cannot go on.
#[derive(Debug)]
pub enum Halt {
    Bench(BenchError),
    Interrupted,
    /// The socket is empty.
    Absent {
        at_first: bool,
    },
}

impl From<BenchError> for Halt {
    fn from(error: BenchError) -> Self {
        Self::Bench(error)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PassCount {
    pub passed: u32,
    pub failed: u32,
}

/// What one controller gave in one section.
#[derive(Clone, Debug, Default)]
pub struct Answers {
    pub bytes: Vec<u8>,
    pub flags: Vec<FlagTrace>,
    /// The longest that the polls saw each instruction take.
    pub longest: Vec<(Instruction, BusyTime)>,
    /// By position.
    pub trials: BTreeMap<u16, PassCount>,
    pub unsound: bool,
    pub summary: Summary,
}

impl Answers {
    /// Whether something was compared, and all of it matched.
    pub fn clean(&self) -> bool {
        self.summary.compared > 0 && self.summary.mismatched == 0 && !self.summary.timed_out
    }

    pub fn matched(&self) -> u32 {
        self.summary.compared - self.summary.mismatched
    }

    /// What went wrong, if anything did.
    pub fn complaint(&self) -> Option<String> {
        let Summary { compared, mismatched, timed_out, first, .. } = &self.summary;
        match first.first() {
            Some(first) => Some(format!(
                "{mismatched} of {compared} reads were wrong; the first gave 0x{:02X} for 0x{:02X}",
                first.read, first.expected
            )),
            None if *timed_out => Some("the busy flag did not clear".to_owned()),
            None => (!self.clean()).then(|| "nothing was read back".to_owned()),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Section {
    controllers: PerController<Answers>,
    pub levels: Vec<Lines>,
    pub current: Option<Current>,
    pub contrast: Option<Millivolts>,
    pub backlight: Option<BacklightReading>,
}

impl std::ops::Index<Controller> for Section {
    type Output = Answers;
    fn index(&self, controller: Controller) -> &Answers {
        &self.controllers[controller]
    }
}

pub struct Rig<'a> {
    pub bench: &'a mut dyn Bench,
    pub observer: &'a dyn Observer,
    /// What the rig has read of VDD, by its setting.
    pub supplies: BTreeMap<Millivolts, SupplyReading>,
}

impl<'a> Rig<'a> {
    pub fn new(bench: &'a mut dyn Bench, observer: &'a dyn Observer) -> Self {
        Self { bench, observer, supplies: BTreeMap::new() }
    }

    /// Returns one section for each script.
    pub fn run(&mut self, scripts: &[Script]) -> Result<Vec<Section>, Halt> {
        let (mut sections, mut ops, mut reply_bytes) = (Vec::new(), Vec::new(), 0);
        for script in scripts {
            let full = encoded_size(&ops) + encoded_size(script.ops()) >= MAX_BODY
                || ops.len() + script.ops().len() >= MAX_OPS
                || reply_bytes + script.reply_bytes() >= MAX_BODY - 100;
            if full {
                self.flush(&mut ops, &mut sections)?;
            }
            reply_bytes = script.reply_bytes() + if ops.is_empty() { 0 } else { reply_bytes };
            ops.extend(script.ops().iter().chain(&[Op::Report]));
            if script.is_long() {
                self.flush(&mut ops, &mut sections)?;
            }
        }
        self.flush(&mut ops, &mut sections)?;
        if sections.len() != scripts.len() {
            return Err(BenchError::Protocol("a section is missing").into());
        }
        Ok(sections)
    }

    pub fn run_one(&mut self, script: Script) -> Result<Section, Halt> {
        Ok(self.run(&[script])?.remove(0))
    }

    fn flush(&mut self, ops: &mut Vec<Op>, sections: &mut Vec<Section>) -> Result<(), Halt> {
        if ops.is_empty() {
            return Ok(());
        }
        if self.observer.interrupted() {
            return Err(Halt::Interrupted);
        }
        let mut section = Section::default();
        for observation in self.bench.exchange(&std::mem::take(ops))? {
            let lanes = &mut section.controllers;
            match observation {
                Observation::Section => sections.push(std::mem::take(&mut section)),
                Observation::Current(current) => section.current = Some(current),
                Observation::Supply(read) => {
                    self.supplies
                        .entry(read.target)
                        .and_modify(|known| *known = known.and(read))
                        .or_insert(read);
                }
                Observation::Contrast(drive) => section.contrast = Some(drive),
                Observation::Backlight(reading) => section.backlight = Some(reading),
                Observation::Levels(levels) => section.levels.push(levels),
                Observation::Byte(c, byte) => lanes[c].bytes.push(byte),
                Observation::Flag(c, trace) => lanes[c].flags.push(trace),
                Observation::Longest(c, kind, time) => {
                    lanes[c].longest.extend(Instruction::ALL.get(usize::from(kind)).map(|kind| (*kind, time)))
                }
                Observation::Unsound(c) => lanes[c].unsound = true,
                Observation::Summary(c, summary) => lanes[c].summary = summary,
                Observation::Points(c, points) => {
                    for point in points {
                        let tally = lanes[c].trials.entry(point.position).or_default();
                        tally.passed += u32::from(point.passed);
                        tally.failed += u32::from(point.failed);
                    }
                }
                Observation::Busy(..)
                | Observation::Identity(_)
                | Observation::Revision(_)
                | Observation::End(_) => {
                    return Err(BenchError::Protocol("an answer to nothing that was asked").into());
                }
            }
        }
        Ok(())
    }
}
