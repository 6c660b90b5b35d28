//! Narrows an execution time with a second strobe that is placed to the tick behind the instruction.

use lcd_rig_core::burst::Knob;
use lcd_rig_core::bus::{BusWidth, Register};
use lcd_rig_core::protocol::{Access, BusyTime, Op, Routine, Strategy, Trials};
use lcd_rig_core::units::{Micros, Ticks};
use lcd_rig_specs::{Controller, Instruction, Nanos};

use crate::case::Case;
use crate::checks::trial::Setting;
use crate::family::HALF_CLOCK;
use crate::forms::{self, Form, Places};
use crate::hd44780::{BLANK, INCREMENT, LineCount};
use crate::pace::BELIEVED_FROM;
use crate::rig::{Halt, Rig, Section};
use crate::script::Script;
use crate::threshold::{Evidence, Threshold};

/// With the read's own length, this keeps an interval within 1 us.
const FINEST_STEP: Nanos = Nanos(400.0);
/// For long times, a step of this share keeps it within 0.2 %.
const RELATIVE_STEP: f64 = 0.0012;
/// What a read is given if a write follows it at once. The rig's step away from such a byte is balanced,
/// whatever CGRAM does with its three upper bits.
const HALF_ONES: u8 = 0x15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The second strobe reads the busy flag.
    Flag,
    /// It writes a byte, with no poll, and the counter shows whether both were taken.
    Effect,
}

#[derive(Clone, Debug)]
pub struct Search {
    pub controller: Controller,
    pub instruction: Instruction,
    pub method: Method,
    forms: Vec<Form>,
    plan: Trials,
    /// What a driver that waits the slowest legal time would give it.
    at_limit: Ticks,
}

pub type Outlier = (Controller, Instruction, BusyTime);

/// What a search found.
#[derive(Clone, Copy, Debug)]
pub struct Found {
    /// `None` if even the shortest spacing worked.
    pub low: Option<Nanos>,
    pub high: Nanos,
    pub works_at_limit: bool,
    /// The width of the band of mixed results, if the time varies.
    pub band: Option<Nanos>,
    works_from: Ticks,
}

impl Search {
    /// Bisects a range of times, over one form or over all. The knob is the distance between the two
    /// rises of E, and the time runs from the first fall.
    pub fn new(
        case: &Case,
        (controller, instruction, method): (Controller, Instruction, Method),
        form: Option<usize>,
        (low, high): (Nanos, Nanos),
        passes: u8,
    ) -> Self {
        let (budget, safe) = (case.budget(), case.pacing.safe);
        let legal = case.spec().execution.slowest_legal(instruction);
        let at_limit =
            budget.ticks_within(legal + if method == Method::Effect { HALF_CLOCK } else { Nanos(0.0) });
        let at_limit = at_limit + safe.pulse;
        // A power of two, so that the grid does not move with every microsecond of the bracket.
        let step =
            budget.ticks(FINEST_STEP).0 << ((low.0 * RELATIVE_STEP / FINEST_STEP.0) as u32).max(1).ilog2();
        let first = (budget.ticks(low) + safe.pulse).max(safe.cycle);
        // The limit's own setting is on the grid, since it decides an interval that straddles it.
        let harshest = first + Ticks((at_limit - first).0.rem_euclid(step));
        let top = ((budget.ticks(high) + safe.pulse - harshest).0.max(0) / step + 1) as u16;
        let strategy = Strategy::Bisect { passes, failures: (passes / 2).clamp(1, 6) };
        let recover = method == Method::Effect;
        let plan = Trials { knob: Knob::Cycle, harshest, step: Ticks(step), top, strategy, recover };
        let mut forms = forms::of(instruction, Places::USUAL);
        forms = form.map_or(forms.clone(), |form| vec![forms[form]]);
        forms.retain(|form| method == Method::Flag || form.can_be_followed());
        Self { controller, instruction, method, forms, plan, at_limit }
    }

    /// Tries every form at the setting that was found for one.
    pub fn confirming(&self, found: &Found, repeats: u16) -> Self {
        let plan =
            Trials { harshest: found.works_from, top: 0, strategy: Strategy::Sweep { repeats }, ..self.plan };
        Self { forms: forms::of(self.instruction, Places::USUAL), plan, ..self.clone() }
    }

    fn script(&self, case: &Case) -> Script {
        let pacing = &case.pacing;
        let trial = Script::default().each(&self.forms, |script, form| {
            let script = match (self.method, form.access) {
                (Method::Effect, Access::ReadData) => {
                    script.go_to(form.start.0, form.start.1).write(HALF_ONES)
                }
                _ => script,
            };
            form.around(script, pacing, |script| match self.method {
                Method::Flag => script.op(Op::Chase(form.access)),
                Method::Effect => form
                    .expect_followed(script.op(Op::Pair(form.access, Access::Write(Register::Data, BLANK)))),
            })
        });
        // A trial that fails is cut short, before it has put back what it changed.
        let script =
            Script::ready().select(self.controller).define(Routine::Trial, trial).op(Op::Trials(self.plan));
        let script = match self.instruction {
            Instruction::FunctionSet => script.finish(pacing).set_line_count(LineCount::Two, pacing),
            _ => script.command(INCREMENT),
        };
        let range = self.plan.setting(self.plan.top) - self.plan.harshest;
        script.op(Op::Longest { over: case.budget().time(range).as_wait().max(BELIEVED_FROM) })
    }

    /// A run of Clear or Home that outlasted the search's whole range. The polls after a failed trial
    /// see what was left of it. Other instructions set trials up as well, so theirs say nothing.
    fn outlier(&self, case: &Case, section: &Section) -> Option<Outlier> {
        let is_own = |(instruction, _): &&(Instruction, BusyTime)| {
            *instruction == self.instruction && instruction.is_long()
        };
        let (_, left) =
            section[self.controller].longest.iter().find(is_own).filter(|_| self.method == Method::Flag)?;
        let [least, most] =
            [0, self.plan.top].map(|position| case.budget().time(self.plan.setting(position)).micros());
        let at_least = left.at_least.map(|left| Micros(left.0 + least as u32));
        let at_most = left.at_most.map(|left| Micros(left.0 + most.ceil() as u32));
        Some((self.controller, self.instruction, BusyTime { at_least, at_most }))
    }

    /// `None` if the trials describe no edge.
    fn read(&self, case: &Case, section: &Section) -> Option<Found> {
        let (budget, safe, mut evidence) = (case.budget(), case.pacing.safe, Evidence::default());
        evidence.add(&self.plan, &section[self.controller]);
        let edge @ Threshold { works_from, .. } = evidence.edge()?;
        // The flag is read between the rise of E and the sample point. A write is taken between its
        // rise and its fall, and may need half a clock after the instruction has ended.
        let (early, late) = match self.method {
            Method::Flag => (budget.time(safe.pulse), budget.time(safe.sample - safe.pulse)),
            Method::Effect => (budget.time(safe.pulse) + HALF_CLOCK, Nanos(0.0)),
        };
        let lowest_pass = edge.below_hole.or(edge.noisy.map(|(lowest, _)| lowest));
        Some(Found {
            low: evidence.highest_failure().map(|at| (budget.time(at) - early - budget.skew).max(Nanos(0.0))),
            high: budget.time(works_from) + late + budget.skew,
            works_at_limit: works_from <= self.at_limit,
            band: lowest_pass.map(|lowest| budget.time(works_from - lowest)),
            works_from,
        })
    }
}

/// Runs searches in as few exchanges as fit, behind some other scripts, whose sections it also returns.
/// It adds to `outliers`.
pub fn run(
    rig: &mut Rig,
    case: &mut Case,
    others: Vec<Script>,
    searches: &[Search],
    outliers: &mut Vec<Outlier>,
) -> Result<(Vec<Section>, Vec<Option<Found>>), Halt> {
    let (count, mut scripts) = (others.len(), others);
    if !searches.is_empty() {
        let mut start = Script::ready().op(Op::Stress(case.pacing.safe));
        if searches.iter().any(|search| search.method == Method::Effect) {
            start = start.then(
                Setting { width: BusWidth::Eight, supply: case.supply(), cells: Places::USUAL.ddram }
                    .remedies(case),
            );
        }
        scripts.push(start);
        scripts.extend(searches.iter().map(|search| search.script(case)));
    }
    let mut sections = case.run(rig, scripts)?;
    let own = sections.split_off(count);
    outliers.extend(
        searches.iter().zip(own.iter().skip(1)).filter_map(|(search, section)| search.outlier(case, section)),
    );
    let found = searches.iter().zip(own.iter().skip(1)).map(|(search, section)| search.read(case, section));
    Ok((sections, found.collect()))
}
