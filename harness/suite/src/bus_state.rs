//! The one place that knows whether the unit needs initialising, and how the rig is set up.

use lcd_rig_core::protocol::Op;
use lcd_rig_specs::{BusWidth, Controllers};

use crate::hd44780::LineCount;
use crate::pace::Pacing;
use crate::rig::{Halt, Rig, Section};
use crate::script::Script;

/// What the live controllers are in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Unknown,
    /// With two lines, and incrementing.
    Initialised(BusWidth),
}

#[derive(Debug, Default)]
pub struct BusState {
    mode: Mode,
    /// The last op of each kind that sets the rig up.
    settings: Vec<Op>,
}

fn same_kind(a: &Op, b: &Op) -> bool {
    std::mem::discriminant(a) == std::mem::discriminant(b)
}

impl BusState {
    /// Runs each script with the pace, the width and the initialisation that it needs.
    pub fn run(
        &mut self,
        rig: &mut Rig,
        scripts: Vec<Script>,
        live: Controllers,
        pacing: &Pacing,
    ) -> Result<Vec<Section>, Halt> {
        let (mut all, mut asked_for) = (Vec::new(), Vec::new());
        for script in scripts {
            let pacing = script.pacing.unwrap_or(*pacing);
            // In a section of its own, so that a controller that times out in it still gets the script.
            if let Some(entry) = script.needs.and_then(|width| self.entry(width, &pacing)) {
                all.push(self.follow(entry, live, &pacing));
            }
            asked_for.push(all.len());
            all.push(self.follow(script, live, &pacing));
        }
        let mut sections = rig.run(&all)?;
        let is_lost = |section: &Section| {
            live.iter().any(|c| {
                section[c].unsound || section[c].summary.timed_out || section[c].summary.mismatched > 0
            })
        };
        if sections.iter().any(is_lost) {
            self.mode = Mode::Unknown;
        }
        Ok(asked_for.into_iter().map(|index| std::mem::take(&mut sections[index])).collect())
    }

    fn entry(&self, width: BusWidth, pacing: &Pacing) -> Option<Script> {
        let script = Script::default();
        match (self.mode, width) {
            (Mode::Initialised(present), _) if present == width => None,
            (Mode::Unknown, _) => Some(script.initialise(width, pacing)),
            (_, BusWidth::Four) => Some(script.finish(pacing).switch_to_four_bits(LineCount::Two, pacing)),
            // With no poll, which a faulty 4-bit mode could hang.
            (_, BusWidth::Eight) => {
                Some(script.wait(pacing.short_wait).switch_to_eight_bits(LineCount::Two, pacing))
            }
        }
    }

    /// Adds the settings that the rig does not have yet, and notes what the script leaves behind.
    fn follow(&mut self, script: Script, live: Controllers, pacing: &Pacing) -> Script {
        let wanted = pacing.set_up().into_iter().chain([Op::Select(live)]);
        let script = script.after(wanted.filter(|op| !self.settings.contains(op)).collect());
        for op in
            script.ops().iter().filter(|op| matches!(op, Op::Configure(_) | Op::Rest(_) | Op::Select(_)))
        {
            self.settings.retain(|old| !same_kind(old, op));
            self.settings.push(*op);
        }
        self.mode = script.leaves.unwrap_or(self.mode);
        script
    }
}
