//! `cargo xtask bench`.

mod audits;
mod baseline;
mod camera;
#[cfg(unix)]
mod emulated_pico;
mod first_verdict;
mod profile;
mod scale;
mod second_opinion;
mod speed;
mod spent;
mod station;

use std::process::ExitCode;

use clap::Parser;
use lcd_rig_benchmark::campaign::Campaign;
use lcd_rig_benchmark::glasses::{Aim, GlassCampaign};

/// Measure how rarely lcd-rig is wrong, and how fast it is. Exits with 1 if a target is missed
#[derive(Parser)]
#[command(name = "cargo xtask bench", after_help = "Example:\n  cargo xtask bench campaign --units 500")]
struct Options {
    /// [default: all]
    part: Option<Part>,
    /// How many healthy units a campaign has, and how many faulty ones [default: 10000; 3000 checks; 1000 glasses; 500 under poor optics]
    #[arg(long)]
    units: Option<u64>,
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    Campaign,
    /// The campaign of `check` on the wires rig
    Check,
    /// The campaign of the glass
    Glass,
    /// The same through glare, blur, too few pixels and the like
    PoorOptics,
    Speed,
    /// The speed table's row for a fresh clone
    FirstVerdict,
    /// Its rows for one unit on a bench, and where the time goes
    Unit,
    /// Its rows for large lots
    Lots,
    /// Its rows for a station with many lots, which need 2 GB of disk
    Station,
    /// Its rows for audits
    Audits,
    /// Its row for failed SWD transfers
    Link,
    /// Its rows for the camera
    Camera,
    /// The on-target tests and one inspection on a second emulator. Only if it is named
    Rp2040js,
}

type Measure = fn() -> anyhow::Result<Vec<speed::Row>>;

const SPEED: [(Part, Measure); 11] = [
    (Part::FirstVerdict, first_verdict::from_a_clone),
    (Part::Unit, speed::modelled),
    (Part::Unit, baseline::one_exchange_each),
    (Part::Unit, speed::emulated),
    (Part::Unit, speed::start_up),
    (Part::Unit, speed::simulator),
    (Part::Lots, scale::lots),
    (Part::Station, station::archive),
    (Part::Link, speed::failed_transfers),
    (Part::Audits, audits::audits),
    (Part::Camera, camera::glass),
];

fn main() -> anyhow::Result<ExitCode> {
    #[cfg(unix)]
    if std::env::args_os().nth(1).is_some_and(|word| word == "pico") {
        return emulated_pico::EmulatedPico::parse_from(std::env::args_os().skip(1))
            .run()
            .map(|()| ExitCode::SUCCESS);
    }
    let (options, mut all_met) = (Options::parse(), true);
    println!("All units are simulated: no physical module or board is measured.\n");
    if options.part == Some(Part::Rp2040js) {
        return Ok(if second_opinion::compare()? { ExitCode::SUCCESS } else { ExitCode::FAILURE });
    }
    if !matches!(options.part, Some(Part::Campaign | Part::Check | Part::Glass | Part::PoorOptics)) {
        println!("| What | Target | Measured | |\n|---|---|---|---|");
        let is_chosen =
            |part: &Part| options.part.is_none_or(|chosen| [*part, Part::Speed].contains(&chosen));
        let chosen = SPEED.into_iter().filter(|(part, _)| is_chosen(part)).map(|(_, measure)| measure);
        for measure in chosen {
            for row in measure()? {
                println!("{row}");
                all_met &= row.is_met();
            }
        }
        println!();
        if is_chosen(&Part::Unit) {
            profile::print()?;
        }
    }
    if matches!(options.part, None | Some(Part::Campaign)) {
        let units = options.units.unwrap_or(10_000);
        eprintln!("Testing {units} healthy units and as many faulty ones, from seed {}...", options.seed);
        let campaign = Campaign::run(units, options.seed);
        print!("{campaign}");
        all_met &= campaign.holds();
    }
    if matches!(options.part, None | Some(Part::Check)) {
        let units = options.units.unwrap_or(3000);
        println!(
            "\n`check` on `wires`: {units} healthy units and as many faulty ones, from seed {}.\n",
            options.seed
        );
        let campaign = Campaign::of_check(units, options.seed);
        print!("{campaign}");
        all_met &= campaign.holds_for_check();
    }
    for (part, aim, usual) in [(Part::Glass, Aim::Fair, 1000), (Part::PoorOptics, Aim::Poor, 500)] {
        if options.part.is_some_and(|chosen| chosen != part) {
            continue;
        }
        let units = options.units.unwrap_or(usual);
        println!(
            "\n{aim:?} optics: {units} healthy glasses and as many faulty ones, from seed {}.\n",
            options.seed
        );
        let campaign = GlassCampaign::run(units, aim, options.seed);
        print!("{campaign}");
        all_met &= campaign.holds();
    }
    Ok(if all_met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
