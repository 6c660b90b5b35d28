//! All that is known of the unit on the bench.

use std::collections::{BTreeMap, BTreeSet};

use lcd_rig_bench::{Budget, Capabilities};
use lcd_rig_core::bus::PerController;
use lcd_rig_record::{Check, Finding, Function, Outcome, Profile, Scope, Shmoo, Subject};
use lcd_rig_specs::{
    Address, BusWidth, Controller, Controllers, Instruction, Memory, Millivolts, Spec, Timing,
};

use crate::bus_state::BusState;
use crate::checks::execution::ExecutionTime;
use crate::ledger::Ledger;
use crate::pace::Pacing;
use crate::rig::{Halt, Rig, Section};
use crate::script::Script;
use crate::supplies::Supplies;
use crate::threshold::Evidence;

/// How many good cells in a row the checks need to work in.
pub const SCRATCH_CELLS: u8 = 9;

/// Checks read the conditions of the test, and add to what has been found.
#[derive(Debug)]
pub struct Case<'a> {
    spec: &'a Spec,
    profile: Profile,
    budget: Budget,
    capabilities: Capabilities,
    nominal: Millivolts,
    supply: Millivolts,
    live: Controllers,
    bus: BusState,
    doubts: Vec<Doubt>,
    pub pacing: Pacing,
    pub ledger: Ledger,
    pub controllers: PerController<Knowledge>,
    pub evidence: BTreeMap<(Timing, Scope), Evidence>,
    pub shmoos: Vec<Shmoo>,
}

#[derive(Debug, Default)]
pub struct Knowledge {
    /// At the present supply.
    pub times: BTreeMap<Instruction, ExecutionTime>,
    pub ignored: BTreeSet<Instruction>,
    pub bad_cells: BTreeSet<(Memory, u8)>,
    pub traits: BTreeMap<String, String>,
    /// How many strobes the longest count of them had.
    pub strobes_counted: u32,
}

/// An error that nothing has explained, and that is to be tried again.
#[derive(Debug)]
pub struct Doubt {
    pub subject: Subject,
    pub controller: Controller,
    pub scope: Scope,
    pub complaint: String,
    pub script: Script,
}

type Judge = Box<dyn FnOnce(&Section, &mut Case)>;

/// A script, and what to make of its answers.
pub struct Step {
    script: Script,
    judge: Judge,
}

impl Step {
    pub fn new(script: Script, judge: impl FnOnce(&Section, &mut Case) + 'static) -> Self {
        Self { script, judge: Box::new(judge) }
    }

    /// A step that only sets things up. Whatever goes wrong in it shows in the steps that follow.
    pub fn prepare(script: Script) -> Self {
        Self::new(script, |_, _| ())
    }
}

impl<'a> Case<'a> {
    pub fn new(
        spec: &'a Spec,
        profile: Profile,
        budget: Budget,
        capabilities: Capabilities,
        planned: Vec<Check>,
    ) -> Self {
        Self {
            spec,
            profile,
            budget,
            capabilities,
            nominal: Supplies::new(spec, capabilities).nominal(),
            supply: Supplies::new(spec, capabilities).nominal(),
            pacing: Pacing::new(spec, &budget),
            bus: BusState::default(),
            ledger: Ledger::new(planned),
            live: spec.controllers(),
            controllers: PerController::default(),
            evidence: BTreeMap::new(),
            shmoos: Vec::new(),
            doubts: Vec::new(),
        }
    }

    pub fn spec(&self) -> &'a Spec {
        self.spec
    }

    pub fn profile(&self) -> Profile {
        self.profile
    }

    pub fn budget(&self) -> Budget {
        self.budget
    }

    pub fn capabilities(&self) -> Capabilities {
        self.capabilities
    }

    pub fn supplies(&self) -> Supplies<'a> {
        Supplies::new(self.spec, self.capabilities)
    }

    pub fn nominal(&self) -> Millivolts {
        self.nominal
    }

    /// The supply that is being tested at.
    pub fn supply(&self) -> Millivolts {
        self.supply
    }

    pub fn is_at_nominal(&self) -> bool {
        self.supply == self.nominal
    }

    /// The controllers that are still being tested.
    pub fn live(&self) -> Controllers {
        self.live
    }

    /// Starts afresh with these controllers, at the next power-on.
    pub fn go_to_supply(&mut self, supply: Millivolts, live: Controllers, pacing: Pacing) {
        (self.supply, self.live, self.pacing) = (supply, live, pacing);
    }

    pub fn add_doubt(&mut self, doubt: Doubt) {
        self.doubts.push(doubt);
    }

    pub fn take_doubts(&mut self) -> Vec<Doubt> {
        std::mem::take(&mut self.doubts)
    }

    /// Runs scripts on the live controllers, each in the state that it needs. Returns a section for each.
    pub fn run(&mut self, rig: &mut Rig, scripts: Vec<Script>) -> Result<Vec<Section>, Halt> {
        self.bus.run(rig, scripts, self.live, &self.pacing)
    }

    pub fn run_all<const N: usize>(
        &mut self,
        rig: &mut Rig,
        scripts: [Script; N],
    ) -> Result<[Section; N], Halt> {
        let mut sections = self.run(rig, scripts.into())?.into_iter();
        Ok(std::array::from_fn(|_| sections.next().unwrap_or_default()))
    }

    pub fn run_one(&mut self, rig: &mut Rig, script: Script) -> Result<Section, Halt> {
        self.run_all(rig, [script]).map(|[section]| section)
    }

    /// Runs steps that do not depend on each other's answers, and judges them in order.
    pub fn round(&mut self, rig: &mut Rig, steps: Vec<Step>) -> Result<(), Halt> {
        if self.live.is_empty() {
            return Ok(());
        }
        let (scripts, judges): (Vec<_>, Vec<_>) =
            steps.into_iter().map(|step| (step.script, step.judge)).unzip();
        for (section, judge) in self.run(rig, scripts)?.iter().zip(judges) {
            judge(section, self);
        }
        Ok(())
    }

    pub fn is_qualifying(&self) -> bool {
        self.profile == Profile::Qualify
    }

    pub fn power_cycle(&self) -> Script {
        Script::default().power_cycle(self.supply, &self.pacing)
    }

    /// Adds to a controller's fingerprint, which is that of the nominal supply.
    pub fn note_trait(&mut self, controller: Controller, (name, value): (&str, &str)) {
        if self.is_at_nominal() {
            self.controllers[controller].traits.insert(name.to_owned(), value.to_owned());
        }
    }

    /// Notes a quirk, or else what is `usual` in its place.
    pub fn note_quirk(&mut self, controller: Controller, quirk: (&str, &str), has_it: bool, usual: &str) {
        self.note_trait(controller, if has_it { quirk } else { (quirk.0, usual) });
    }

    pub fn module_scope(&self) -> Scope {
        Scope { supply: Some(self.nominal), ..Scope::default() }
    }

    pub fn scope(&self, controller: Controller, width: BusWidth) -> Scope {
        Scope { controller: Some(controller), bus_width: Some(width), supply: Some(self.supply) }
    }

    pub fn basic_scope(&self, controller: Controller) -> Scope {
        self.scope(controller, BusWidth::Eight)
    }

    /// Names a cause, and fails the one check that stands for it.
    pub fn blame(&mut self, id: impl Into<Subject>, scope: Scope, alternatives: Vec<Finding>) {
        let messages: Vec<_> =
            alternatives.iter().map(|finding| finding.kind.title().to_lowercase()).collect();
        self.ledger.fail(id, scope, messages.join(" or "));
        self.ledger.find(alternatives);
    }

    /// Stops testing a controller: for good at the nominal supply, and otherwise at this supply.
    pub fn retire(&mut self, controller: Controller, reason: &str) {
        self.live = self.live.without(Controllers::only(controller));
        let (everywhere, present) = (self.is_at_nominal(), Some(self.supply));
        let here = |supply| everywhere || supply == present;
        self.ledger
            .excuse_rest(|check| check.controller == Some(controller) && here(check.supply_mv), reason);
        self.ledger.excuse(Function::EnablesIndependent, self.module_scope(), reason);
    }

    /// Stops testing altogether.
    pub fn retire_all(&mut self, reason: &str) {
        self.live = Controllers::NONE;
        self.ledger.excuse_rest(|_| true, reason);
    }

    /// Those of `controllers` that have not been found to drop or add strobes.
    pub fn without_bad_strobes(&self, controllers: Controllers) -> Controllers {
        let is_strobes = |check: &Check| check.id == Function::Strobes.into();
        controllers.iter().filter(|c| self.ledger.worst(*c, is_strobes) != Outcome::Fail).collect()
    }

    pub fn has_bad_cells(&self, controller: Controller, memory: Memory) -> bool {
        self.controllers[controller].bad_cells.iter().any(|(bad, _)| *bad == memory)
    }

    /// The start of a run of cells that is good on every live controller.
    pub fn scratch(&self, memory: Memory) -> Option<u8> {
        self.scratch_among(memory, |_| true)
    }

    pub fn scratch_among(&self, memory: Memory, wanted: impl Fn(Address) -> bool) -> Option<u8> {
        let good =
            |address| self.live.iter().all(|c| !self.controllers[c].bad_cells.contains(&(memory, address)));
        // Not from 0, where a lost counter would look right.
        let mut starts = memory.runs().iter().flat_map(|&(first, last)| first + 1..=last + 1 - SCRATCH_CELLS);
        starts.find(|start| wanted(Address(*start)) && (*start..start + SCRATCH_CELLS).all(good))
    }
}
