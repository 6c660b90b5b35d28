//! All that is known of the unit on the bench.

use std::collections::{BTreeMap, BTreeSet};

use lcd_rig_bench::Budget;
use lcd_rig_core::bus::PerController;
use lcd_rig_core::fixture::Options;
use lcd_rig_core::protocol::BusyTime;
use lcd_rig_reports::record::{Finding, Function, Profile, Scope, Shmoo, Subject};
use lcd_rig_specs::{BusWidth, Controller, Controllers, Instruction, Memory, Millivolts, Spec, Timing};

use crate::ledger::Ledger;
use crate::pace::Pacing;
use crate::plan;
use crate::rig::{Halt, Rig, Section};
use crate::script::Script;
use crate::threshold::Evidence;

/// How many good cells in a row the checks need to work in.
pub const SCRATCH_CELLS: u8 = 9;

#[derive(Debug)]
pub struct Case<'a> {
    pub spec: &'a Spec,
    pub profile: Profile,
    pub budget: Budget,
    pub options: Options,
    pub nominal: Millivolts,
    pub pacing: Pacing,
    pub ledger: Ledger,
    /// The controllers that are still being tested.
    pub live: Controllers,
    pub controllers: PerController<Knowledge>,
    pub evidence: BTreeMap<(Timing, Scope), Evidence>,
    pub shmoos: Vec<Shmoo>,
}

#[derive(Debug, Default)]
pub struct Knowledge {
    /// Each instruction's busy time, from one run of it.
    pub times: BTreeMap<Instruction, BusyTime>,
    pub ignored: BTreeSet<Instruction>,
    pub bad_cells: BTreeSet<(Memory, u8)>,
    pub traits: BTreeMap<String, String>,
    /// Whether it has been tested at length for dropped strobes.
    pub strobes_counted: bool,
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
    pub fn new(spec: &'a Spec, profile: Profile, budget: Budget, options: Options) -> Self {
        Self {
            spec,
            profile,
            budget,
            options,
            nominal: plan::nominal_supply(spec, options),
            pacing: Pacing::new(spec, &budget),
            ledger: Ledger::new(plan::checks(spec, profile, options)),
            live: spec.controllers(),
            controllers: PerController::default(),
            evidence: BTreeMap::new(),
            shmoos: Vec::new(),
        }
    }

    /// Runs steps that do not depend on each other's answers, and judges them in order.
    pub fn round(&mut self, rig: &mut Rig, steps: Vec<Step>) -> Result<(), Halt> {
        if self.live.is_empty() {
            return Ok(());
        }
        let (scripts, judges): (Vec<_>, Vec<_>) =
            steps.into_iter().map(|step| (step.script, step.judge)).unzip();
        for (section, judge) in rig.run(&scripts)?.iter().zip(judges) {
            judge(section, self);
        }
        Ok(())
    }

    pub fn script(&self) -> Script {
        Script::on(self.live)
    }

    pub fn module_scope(&self) -> Scope {
        Scope { supply: Some(self.nominal), ..Scope::default() }
    }

    pub fn scope(&self, controller: Controller, width: BusWidth) -> Scope {
        Scope { controller: Some(controller), bus_width: Some(width), ..self.module_scope() }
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

    /// Stops testing a controller.
    pub fn retire(&mut self, controller: Controller, reason: &str) {
        self.live = self.live.without(Controllers::only(controller));
        self.ledger.excuse_rest(Some(controller), reason);
        self.ledger.excuse(Function::EnablesIndependent, self.module_scope(), reason);
    }

    /// Stops testing altogether.
    pub fn retire_all(&mut self, reason: &str) {
        self.live = Controllers::NONE;
        self.ledger.excuse_rest(None, reason);
    }

    pub fn has_bad_cells(&self, controller: Controller, memory: Memory) -> bool {
        self.controllers[controller].bad_cells.iter().any(|(bad, _)| *bad == memory)
    }

    /// The start of a run of cells that is good on every live controller.
    pub fn scratch(&self, memory: Memory) -> Option<u8> {
        let good =
            |address| self.live.iter().all(|c| !self.controllers[c].bad_cells.contains(&(memory, address)));
        // Not from 0, where a lost counter would look right.
        let mut starts = memory.runs().iter().flat_map(|&(first, last)| first + 1..=last + 1 - SCRATCH_CELLS);
        starts.find(|start| (*start..start + SCRATCH_CELLS).all(good))
    }
}
