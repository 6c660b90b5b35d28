//! Checks an empty socket, or the wires to a module, and measures the loop delay that read timing depends on.

use jiff::Timestamp;
use lcd_rig_bench::{Bench, BenchError, Calibration, Span};
use lcd_rig_core::burst::{CycleTiming, Knob};
use lcd_rig_core::protocol::{Backlight, Load, Op, Routine, Stop, Strategy, Trials, Value};
use lcd_rig_core::units::{Microamps, Micros, Milliohms, Millivolts, Ticks};
use lcd_rig_record::{Check, Function, Outcome, Profile, Subject};
use lcd_rig_specs::{Controller, Controllers, Lines, Nanos, Spec};

use crate::checks::contrast::SETTING_ERROR_MV;
use crate::checks::presence::{self, Signs};
use crate::diagnosis::shorts::{self, Short};
use crate::rig::{Halt, Observer, Rig, Unobserved};
use crate::run::Job;
use crate::script::Script;
use crate::supplies::{self, Supplies};
use crate::threshold::Evidence;

/// Longer than the load switch takes to report a short.
const SETTLE: Micros = Micros::from_millis(25);
const USUAL: Millivolts = Millivolts(5000);
/// Board 1 without its regulator is of no use below this.
const LEAST_USB: Millivolts = Millivolts(4500);
/// A loop that is slower has a fault, or wires too long for the uncertainty budget.
const SLOWEST_LOOP: Nanos = Nanos(40.0);

#[derive(Clone, Debug, Default, PartialEq)]
pub struct SelfTest {
    /// Each with what to check. Empty if the fixture is sound.
    pub problems: Vec<String>,
    /// Present if the fixture is sound.
    pub calibration: Option<Calibration>,
}

impl SelfTest {
    fn failed(problems: impl IntoIterator<Item = String>) -> Self {
        Self { problems: problems.into_iter().collect(), calibration: None }
    }
}

/// Leaves the supply off.
pub fn selftest(bench: &mut dyn Bench) -> Result<SelfTest, BenchError> {
    match examine(&mut Rig::new(bench, &Unobserved)) {
        Ok(result) => bench.exchange(&[Op::PowerOff]).map(|_| result),
        Err(Halt::Bench(BenchError::Stopped(Stop::Overcurrent))) => Ok(SelfTest::failed([
            "the supply is shorted: check the socket and the adapter for a short from VDD to ground".into(),
        ])),
        Err(Halt::Bench(error)) => Err(error),
        Err(Halt::Interrupted | Halt::Absent { .. }) => Err(BenchError::Protocol("selftest was cut short")),
    }
}

/// What [`test_wires`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum WireTest {
    /// A module answered, or the rig's own lines have a fault. With a sentence on the wires that the bus has not shown.
    Made(SelfTest, &'static str),
    /// The rig's own lines are sound, and no module answers. With what to check.
    NoModule(String),
}

/// For a hand-wired rig, whose wires show only with a module on their ends. Leaves the supply off.
pub fn test_wires(
    bench: &mut dyn Bench,
    module: &Spec,
    observer: &dyn Observer,
) -> Result<WireTest, BenchError> {
    let record = Job::new(module, Profile::Check).run(bench, observer);
    match &record.error {
        Some(error) if record.socket_was_empty() => return Ok(WireTest::NoModule(error.clone())),
        Some(error) => return Err(BenchError::Reported(error.clone())),
        None => {}
    }
    let unseen = match (record.spec_used.geometry.controllers, module.size_is_unknown()) {
        (1, true) => {
            "Not tested: VO, the backlight, and E2. One controller answered, so if this is a 40x4, E2's wire is missing."
        }
        (1, false) => "Not tested: VO and the backlight.",
        _ => "Not tested: VO, the backlight, and whether E1 and E2 are swapped.",
    };
    // Only a module that takes and gives back every byte shows that every wire is right.
    let shows_wires = |check: &&Check| {
        [Function::Wiring, Function::Strobes, Function::FirstContact, Function::DataLines]
            .map(Subject::from)
            .contains(&check.id)
    };
    if record.checks.iter().filter(shows_wires).any(|check| check.outcome != Outcome::Pass) {
        let causes = record.findings.chunk_by(|a, b| a.cause == b.cause);
        let mut problems: Vec<_> = causes
            .map(|alternatives| {
                alternatives.iter().map(|finding| &*finding.message).collect::<Vec<_>>().join(" Or: ")
            })
            .collect();
        if problems.is_empty() {
            problems.push(
                "The module does not answer sensibly, and no one wire or pair of wires explains it. Compare every wire with \
                 the page that `wiring` draws: a whole row may be one pin out."
                    .to_owned(),
            );
        }
        return Ok(WireTest::Made(SelfTest::failed(problems), unseen));
    }
    let (spec, mut rig) = (&record.spec_used, Rig::new(bench, &Unobserved));
    let supply = Supplies::new(spec, rig.bench.info().capabilities()).nominal();
    let power =
        Script::default().op(Op::Load(Some(supplies::load(spec)))).op(Op::PowerOn { supply, wait: SETTLE });
    match rig.run_one(power).and_then(|_| calibrate(&mut rig)) {
        Ok(result) => bench.exchange(&[Op::PowerOff]).map(|_| WireTest::Made(result, unseen)),
        Err(Halt::Bench(error)) => Err(error),
        Err(Halt::Interrupted | Halt::Absent { .. }) => Err(BenchError::Protocol("selftest was cut short")),
    }
}

/// With any adapter, or none.
fn power_on(supply: Millivolts, drive: Millivolts) -> Script {
    let load = Load {
        adapter: None,
        least_supply: LEAST_USB,
        most_supply: Millivolts(5500),
        drive,
        takes_negative_vo: true,
    };
    Script::default().op(Op::Load(Some(load))).op(Op::PowerOn { supply, wait: SETTLE })
}

/// Each end of the supply's range and of the contrast's, and then the backlight's regulator with no load.
fn contrast_and_backlight(rig: &mut Rig) -> Result<Vec<String>, Halt> {
    let mut problems = Vec::new();
    for (supply, drive) in
        [(5500, 3000), (5000, 8400)].map(|(supply, drive)| (Millivolts(supply), Millivolts(drive)))
    {
        let read =
            rig.run_one(power_on(supply, drive).op(Op::MeasureContrast))?.contrast.unwrap_or(Millivolts(0));
        if read.0.abs_diff(drive.0) > SETTING_ERROR_MV {
            problems.push(format!(
                "VO was set {drive} below VDD, and is {read} below it: check U13, U14 and VO's track"
            ));
        }
    }
    let open = Backlight { source: Millivolts(9000), resistor: Milliohms(0), ceiling: Microamps(20_000) };
    let lit = rig.run_one(Script::default().op(Op::Light(open)))?.backlight;
    if let Some(lit) = lit.filter(|lit| {
        lit.is_fed_elsewhere || lit.current > Microamps(1000) || lit.voltage.0.abs_diff(open.source.0) > 100
    }) {
        let (set, milliamps) = (open.source, lit.current.0 / 1000);
        problems.push(format!(
            "the backlight's supply was set to {set}, and gives {} and {milliamps} mA: take off any leads, and check U12 and LED_A's track",
            lit.voltage
        ));
    }
    Ok(problems)
}

fn examine(rig: &mut Rig) -> Result<SelfTest, Halt> {
    let info = rig.bench.info().clone();
    // At the lowest supply first, in case a module has been left in the socket.
    let lowest =
        if info.capabilities().adjusts_supply { info.capabilities().supply.reach.min.into() } else { USUAL };
    let power = Script::on(Controllers::only(Controller::One)).then(power_on(lowest, Millivolts(0)));
    if Signs::read(&rig.run_one(power.then(presence::script(info.capabilities().meters_current)))?)
        .show_a_module()
    {
        return Ok(SelfTest::failed([
            "something is in the socket, or leaks from the supply: take the module out and try again".into(),
        ]));
    }
    if info.capabilities().sets_contrast
        && let problems @ [_, ..] = &contrast_and_backlight(rig)?[..]
    {
        return Ok(SelfTest::failed(problems.to_vec()));
    }
    rig.run_one(power_on(USUAL, Millivolts(0)))?;
    let walk = rig.run_one(shorts::walk(Lines::ALL, 0, Micros(0)))?.levels;
    let shorts = shorts::find(rig, Lines::ALL, &walk)?;
    if !shorts.is_empty() {
        return Ok(SelfTest::failed(shorts.into_iter().map(|short| match short {
            Short::Stuck(line, true) => {
                format!("{line} is stuck high: check its wire, its buffers and the socket")
            }
            Short::Stuck(line, false) => {
                format!("{line} is stuck low or open: check its wire, its buffers and the socket")
            }
            Short::Bridge([a, b], _) => format!("{a} and {b} are bridged: check their wires and the socket"),
            Short::Crossed([a, b]) => {
                format!("{a} and {b} are swapped: check the wires to and from their buffers")
            }
        })));
    }
    calibrate(rig)
}

/// The supply must be on. Both enables stay low, so a module may be there.
fn calibrate(rig: &mut Rig) -> Result<SelfTest, Halt> {
    let info = rig.bench.info().clone();
    let (budget, early, slowest) = (info.budget, Ticks(-4), SLOWEST_LOOP.max(info.design.loop_delay.high));
    let top = (budget.ticks(slowest) - early).0 as u16;
    let strategy = Strategy::Sweep { repeats: 32 };
    let trials =
        Trials { knob: Knob::Sample, harshest: early, step: Ticks(1), top, strategy, recover: false };
    let echo = Script::default().repeat(0, 3, |script| script.op(Op::Echo(Value::Fresh)));
    let script = Script::on(Controllers::only(Controller::One))
        .op(Op::Stress(CycleTiming::default()))
        .define(Routine::Trial, echo)
        .op(Op::Trials(trials));
    let mut evidence = Evidence::default();
    evidence.add(&trials, &rig.run_one(script)?[Controller::One]);
    let edge = evidence.edge().and_then(|edge| Some((edge.fails_at(Ticks(0))?, edge.works_from)));
    let Some((low, high)) = edge.filter(|(_, high)| *high > Ticks(0)) else {
        return Ok(SelfTest::failed([format!(
            "the loop delay is not within 0 to {slowest}: check the buffers, and shorten the wires"
        )]));
    };
    let board = Some(info.design).filter(|design| design.revision().is_none());
    let loop_delay = Span { low: budget.time(low.max(Ticks(0))), high: budget.time(high) };
    Ok(SelfTest {
        problems: Vec::new(),
        calibration: Some(Calibration { measured: Timestamp::now(), bench: info.kind, board, loop_delay }),
    })
}
