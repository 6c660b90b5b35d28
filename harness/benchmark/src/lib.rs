//! Measures the tester itself: how rarely it is wrong, and how fast it is.
//!
//! ```
//! use lcd_rig_record::{Profile, Verdict};
//! use lcd_rig_sim::Unit;
//!
//! let spec = lcd_rig_specs::load("acm1602u")?;
//! let slow = Unit::parse(r#"{"timing_ns": {"enable_pulse_width": 480}}"#, "slow.json".as_ref(), &spec)?;
//! assert_eq!(lcd_rig_benchmark::simulate(&spec, &slow, Profile::Inspect, 1).verdict, Verdict::Fail);
//! # Ok::<(), lcd_rig_specs::input::InputError>(())
//! ```

pub mod campaign;
pub mod glasses;
pub mod rp2040js;
#[cfg(unix)]
pub mod serial_bridge;

use std::path::Path;

use lcd_rig_bench::{BenchError, BenchFile, BenchKind, probe};
use lcd_rig_record::{Profile, Record};
use lcd_rig_sim::emu::Emulator;
use lcd_rig_sim::{Socket, Unit};
use lcd_rig_specs::Spec;
use lcd_rig_suite::{Job, Unobserved};

/// The built-in modules that have a datasheet of their own.
pub fn modules() -> Vec<Spec> {
    lcd_rig_specs::built_in().into_iter().filter(|spec| !spec.geometry.source.is_assumed()).collect()
}

/// Each with its backlight, where it may have one.
fn with_backlights(specs: Vec<Spec>) -> Vec<Spec> {
    let lit = |spec: Spec| {
        let variant = spec.variant_names().into_iter().find(|name| ["backlight", "white"].contains(name));
        variant
            .and_then(|variant| lcd_rig_specs::load(&format!("{}+{variant}", spec.name)).ok())
            .unwrap_or(spec.clone())
    };
    specs.into_iter().map(lit).collect()
}

/// Tests one unit on a fresh `sim` bench.
pub fn simulate(spec: &Spec, unit: &Unit, profile: Profile, seed: u64) -> Record {
    simulate_on(&BenchFile::standard(BenchKind::Sim), spec, unit, profile, seed)
}

/// The same, on a `sim` bench that is described by a file.
pub fn simulate_on(file: &BenchFile, spec: &Spec, unit: &Unit, profile: Profile, seed: u64) -> Record {
    simulate_job(file, Job::new(spec, profile), spec, unit, seed)
}

/// The same for a job that need not know the module's spec.
pub fn simulate_job(file: &BenchFile, job: Job, module: &Spec, unit: &Unit, seed: u64) -> Record {
    let socket = Socket::default();
    socket.insert(module, unit, seed);
    let job = Job { seed: Some(seed), ..job };
    let record = match lcd_rig_sim::open_sim(&socket, file) {
        Ok(mut bench) => job.run(&mut bench, &Unobserved),
        Err(error) => job.unopened(file, error),
    };
    assert!(
        socket.board().is_safe() && !socket.board().drove_unpowered(),
        "the rig left its safe state for {unit:?}"
    );
    record
}

/// One inspection on the `emu` bench.
#[derive(Debug)]
pub struct Emulated {
    pub record: Record,
    pub emulator: Emulator,
    /// The round trips and the SWD transfers of the inspection itself.
    pub traffic: (u64, u64),
}

/// Inspects a healthy unit with the real firmware. `failing` is the inspection's SWD transfer that is to fail.
pub fn emulate(spec: &Spec, firmware: &Path, failing: Option<u64>) -> Result<Emulated, BenchError> {
    let (socket, file) = (Socket::default(), BenchFile::standard(BenchKind::Emu));
    socket.insert(spec, &Unit::default(), 1);
    let emulator = Emulator::new(&socket, &file);
    let mut bench = probe::open(emulator.connect(), &file, firmware, Box::new(|_| ()))?;
    let before = emulator.traffic();
    failing.inspect(|transfer| emulator.fail_transfer(*transfer, transfer % 2 == 1));
    let record = Job::new(spec, Profile::Inspect).run(&mut bench, &Unobserved);
    let after = emulator.traffic();
    Ok(Emulated { record, emulator, traffic: (after.0 - before.0, after.1 - before.1) })
}

/// Maps on every core, and keeps the order.
pub fn in_parallel<T: Sync, R: Send>(items: &[T], map: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    std::thread::scope(|scope| {
        let share = |first: usize| items.iter().skip(first).step_by(threads).map(&map).collect::<Vec<_>>();
        let workers: Vec<_> = (0..threads).map(|first| scope.spawn(move || share(first))).collect();
        let joined = workers
            .into_iter()
            .map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        let mut shares: Vec<_> = joined.map(Vec::into_iter).collect();
        (0..items.len()).filter_map(|index| shares[index % threads].next()).collect()
    })
}
