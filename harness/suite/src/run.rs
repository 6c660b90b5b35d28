//! One unit, from the bench to its record.

use jiff::Timestamp;
use lcd_rig_bench::{Bench, BenchError, BenchFile, BenchInfo, Budget, Usage};
use lcd_rig_core::protocol::{Op, Stop};
use lcd_rig_record::{
    BadCells, BenchRecord, Cost, Function, Interval, Profile, RECORD_FORMAT, Record, SupplyRecord, Verdict,
    Versions,
};
use lcd_rig_specs::{Memory, Nanos, Spec};

use crate::case::Case;
use crate::checks::fingerprint;
use crate::diagnosis::{findings, jumpers};
use crate::rig::{Halt, Observer, Rig};
use crate::supplies::Supplies;
use crate::unsupported::unsuited;
use crate::{checkup, plan, replay, stages};

/// What to test, and what to say about it in the record.
#[derive(Clone, Debug)]
pub struct Job<'a> {
    pub spec: &'a Spec,
    pub profile: Profile,
    pub strict: bool,
    pub serial: Option<String>,
    pub operator: Option<String>,
    pub seed: Option<u64>,
}

impl<'a> Job<'a> {
    pub fn new(spec: &'a Spec, profile: Profile) -> Self {
        Self { spec, profile, strict: false, serial: None, operator: None, seed: None }
    }

    /// Tests the unit in the socket. Whatever happens, there is a record, and the supply is left off.
    pub fn run(&self, bench: &mut dyn Bench, observer: &dyn Observer) -> Record {
        let (started, before, info) = (Timestamp::now(), bench.usage(), bench.info().clone());
        bench.note_run(&|| replay::describe(self));
        let mut rig = Rig::new(bench, observer);
        let (checked, asked) =
            (self.profile == Profile::Check).then(|| checkup::spec_for(&mut rig, self.spec)).unzip();
        let mut case = self.case(checked.as_ref().unwrap_or(self.spec), &info);
        let examined = match unsuited(case.spec(), &info) {
            Some(why) => Err(BenchError::Unsuited(why).into()),
            None => asked.unwrap_or(Ok(())).and_then(|()| stages::examine(&mut rig, &mut case)),
        };
        let supplies = rig.supplies.into_values();
        let supplies = supplies.map(|read| SupplyRecord {
            set_mv: read.target,
            lowest_mv: read.lowest,
            highest_mv: read.highest,
        });
        let halt = match examined.err() {
            // Ctrl-C reaches an outside model as well, and ends it.
            Some(Halt::Bench(BenchError::Model(_))) if observer.interrupted() => Some(Halt::Interrupted),
            halt => halt,
        };
        if matches!(
            halt,
            Some(Halt::Interrupted | Halt::Absent { at_first: true } | Halt::Bench(BenchError::Protocol(_)))
        ) {
            // Should this fail too, the rig switches off by itself when the host falls silent.
            let _ = bench.exchange(&[Op::PowerOff]);
        }
        let mut record = self.record(case, halt, &info, bench.usage().since(before), started);
        record.bench.supplies = supplies.collect();
        record
    }

    /// The record of a run whose bench could not be opened.
    pub fn unopened(&self, file: &BenchFile, error: BenchError) -> Record {
        // Nothing is measured, so any tick will do.
        let info = file.info(Nanos(1.0));
        let checked =
            (self.profile == Profile::Check).then(|| checkup::relaxed(self.spec, info.capabilities()));
        let case = self.case(checked.as_ref().unwrap_or(self.spec), &info);
        self.record(case, Some(error.into()), &info, Usage::default(), Timestamp::now())
    }

    fn case<'s>(&self, spec: &'s Spec, info: &BenchInfo) -> Case<'s> {
        let capabilities = info.capabilities();
        let budget =
            info.budget_for(&spec.logic_levels, &Supplies::new(spec, capabilities).tested(self.profile));
        Case::new(spec, self.profile, budget, capabilities, plan::checks(spec, self.profile, capabilities))
    }

    fn record(
        &self,
        mut case: Case,
        halt: Option<Halt>,
        info: &BenchInfo,
        usage: Usage,
        started: Timestamp,
    ) -> Record {
        let ended_early = halt.and_then(|halt| discard(&mut case, halt));
        let (fingerprints, bad_cells) = (fingerprint::collect(&case), bad_cells(&case));
        let bench = describe(info, case.budget());
        let (spec, jumpers) = (case.spec(), case.capabilities().jumpers);
        let (checks, mut findings) = case.ledger.close();
        if let Some(pins) = &jumpers {
            jumpers::blame_the_wires_first(&mut findings, spec, pins);
        }
        let simulated = info.simulated;
        let mut record = Record {
            format: RECORD_FORMAT,
            spec: spec.name.clone(),
            serial: self.serial.clone(),
            simulated,
            verdict: Verdict::Error,
            error: None,
            profile: self.profile,
            strict: self.strict,
            checks,
            findings,
            fingerprints,
            bad_cells,
            shmoos: case.shmoos,
            visual: Vec::new(),
            glass: None,
            retest: None,
            lot: None,
            cost: cost(usage),
            started,
            finished: Timestamp::now(),
            operator: self.operator.clone(),
            seed: self.seed.filter(|_| simulated),
            model: None,
            versions: Versions {
                lcd_rig: env!("CARGO_PKG_VERSION").to_owned(),
                protocol: lcd_rig_core::frame::VERSION,
                firmware: info.firmware.clone(),
            },
            bench,
            spec_used: spec.clone(),
        };
        if self.profile == Profile::Check {
            checkup::drop_limits(&mut record);
        }
        match ended_early {
            Some((verdict, _)) if record.socket_was_empty() => {
                record.end_early(verdict, record.findings[0].message.clone())
            }
            Some((verdict, why)) => record.end_early(verdict, why),
            None => record.verdict = record.judged(),
        }
        record
    }
}

pub(crate) fn cost(usage: Usage) -> Cost {
    let millis = |time: std::time::Duration| time.as_micros() as f64 / 1e3;
    Cost {
        bench_ms: millis(usage.elapsed),
        module_ms: millis(usage.module),
        rig_ms: millis(usage.rig),
        exchanges: usage.exchanges,
        link_bytes: usage.link_bytes,
        bus_operations: usage.operations,
    }
}

/// Withdraws all that a broken run seemed to show. Returns its verdict and the reason, unless the
/// module itself broke it.
fn discard(case: &mut Case, halt: Halt) -> Option<(Verdict, String)> {
    let reason = match halt {
        Halt::Bench(BenchError::Stopped(Stop::Overcurrent)) => "the module shorts its supply",
        Halt::Bench(_) => "the bench failed",
        Halt::Interrupted => "the run was interrupted",
        Halt::Absent { .. } => "there was no module to test",
    };
    case.ledger.void(|_| true, reason);
    case.ledger.withdraw_findings(|_| true);
    (case.controllers, case.shmoos) = Default::default();
    match halt {
        Halt::Bench(BenchError::Stopped(Stop::Overcurrent)) => {
            case.blame(Function::Overcurrent, case.module_scope(), vec![findings::supply_short(case.spec())]);
            None
        }
        Halt::Bench(error) => Some((Verdict::Error, error.to_string())),
        Halt::Interrupted => Some((Verdict::Aborted, reason.to_owned())),
        Halt::Absent { at_first } => {
            let finding = findings::absent(at_first);
            case.ledger.find([finding.clone()]);
            Some((Verdict::Error, finding.message))
        }
    }
}

fn bad_cells(case: &Case) -> Vec<BadCells> {
    let of = |controller, memory| {
        let bad = case.controllers[controller].bad_cells.iter().filter(|(bad, _)| *bad == memory);
        BadCells { controller, memory, addresses: bad.map(|(_, address)| *address).collect() }
    };
    let all = case
        .spec()
        .controllers()
        .iter()
        .flat_map(|controller| Memory::ALL.map(|memory| of(controller, memory)));
    all.filter(|cells| !cells.addresses.is_empty()).collect()
}

fn describe(info: &BenchInfo, Budget { tick, skew, loop_delay }: Budget) -> BenchRecord {
    BenchRecord {
        kind: info.kind.name().to_owned(),
        station: info.station.clone(),
        probe: info.probe.clone(),
        current_sense: info.options.current_sense,
        adjustable_supply: info.options.adjustable_supply,
        tick_ns: info.firmware.as_ref().map(|_| tick.0),
        skew_ns: skew.0,
        loop_delay_ns: Interval::new(Some(loop_delay.low.0), Some(loop_delay.high.0)),
        calibrated: info.calibration.as_ref().map(|calibration| calibration.measured),
        // Until the rig has answered, a real one may be either.
        board: info
            .design
            .revision()
            .filter(|_| info.firmware.is_some() || info.kind.is_simulated())
            .map(u8::from),
        named_board: info.design.revision().is_none().then(|| info.design.name.clone()),
        supplies: Vec::new(),
    }
}
