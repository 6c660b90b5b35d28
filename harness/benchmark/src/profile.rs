//! Where one unit's modelled bench time goes, stage by stage.

use std::cell::RefCell;

use anyhow::{Result, ensure};
use lcd_rig_bench::{Bench, BenchError, BenchFile, BenchInfo, BenchKind, Usage, probe};
use lcd_rig_core::protocol::{Observation, Op};
use lcd_rig_record::{Profile, Verdict};
use lcd_rig_sim::emu::Emulator;
use lcd_rig_sim::{Socket, Unit};
use lcd_rig_specs::Spec;
use lcd_rig_suite::{Job, Observer};

use crate::speed::{LARGE, beside};

/// Each stage, with the bench's totals at its end.
struct Stages(RefCell<Vec<(String, Usage)>>);

impl Observer for Stages {
    fn stage(&self, name: &str, _: f64) {
        let mut stages = self.0.borrow_mut();
        let so_far = stages.last().map(|(_, usage)| *usage).unwrap_or_default();
        stages.push((name.to_owned(), so_far));
    }
}

struct Metered<'a, B> {
    bench: B,
    stages: &'a Stages,
}

impl<B: Bench> Bench for Metered<'_, B> {
    fn info(&self) -> &BenchInfo {
        self.bench.info()
    }

    fn exchange(&mut self, ops: &[Op]) -> Result<Vec<Observation>, BenchError> {
        let reply = self.bench.exchange(ops);
        if let Some((_, usage)) = self.stages.0.borrow_mut().last_mut() {
            *usage = self.bench.usage();
        }
        reply
    }

    fn usage(&self) -> Usage {
        self.bench.usage()
    }
}

fn print_stages(title: &str, profile: Profile, spec: &Spec, bench: impl Bench) -> Result<()> {
    let stages = Stages(RefCell::new(vec![(String::new(), bench.usage())]));
    let record = Job::new(spec, profile).run(&mut Metered { bench, stages: &stages }, &stages);
    ensure!(record.verdict == Verdict::Pass, "a healthy unit did not pass");
    for pair in stages.0.into_inner().windows(2) {
        let (stage, Usage { elapsed, rig, module, exchanges, link_bytes, .. }) =
            (&pair[1].0, pair[1].1.since(pair[0].1));
        let [module, rig, link] = [module, rig - module, elapsed - rig].map(|time| time.as_secs_f64() * 1e3);
        println!("| {title} | {stage} | {module:.0} | {rig:.0} | {link:.0} | {exchanges} | {link_bytes} |");
    }
    Ok(())
}

pub fn print() -> Result<()> {
    println!(
        "| Run | Stage | The module, ms | The rig's cycles and waits, ms | The link, ms | Exchanges | Bytes |"
    );
    println!("|---|---|---:|---:|---:|---:|---:|");
    let spec = lcd_rig_specs::load(LARGE)?;
    let socket = || {
        let socket = Socket::default();
        socket.insert(&spec, &Unit::default(), 1);
        socket
    };
    let sim = || lcd_rig_sim::open_sim(&socket(), &BenchFile::standard(BenchKind::Sim));
    print_stages("`inspect`", Profile::Inspect, &spec, sim()?)?;
    let file = BenchFile::standard(BenchKind::Emu);
    let emulator = Emulator::new(&socket(), &file);
    let emu = probe::open(emulator.connect(), &file, &beside("rig-firmware.elf")?, Box::new(|_| ()))?;
    print_stages("`inspect` on `emu`", Profile::Inspect, &spec, emu)?;
    print_stages("`qualify`", Profile::Qualify, &spec, sim()?)?;
    println!();
    Ok(())
}
