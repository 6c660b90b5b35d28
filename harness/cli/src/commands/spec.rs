//! `spec`: listing, showing, checking and comparing specs.

use clap::builder::styling::Style;
use lcd_rig_reports::caveats;
use lcd_rig_specs::input::printable;
use lcd_rig_specs::{Adapter, BusWidth, Impact, Instruction, Source, Spec, Timing, Timings};

use crate::console::{self, BAD, BOLD, DOUBTFUL, GOOD};
use crate::exit::{CommandResult, Exit};

/// List, show, check and compare module specs
#[derive(Debug, clap::Subcommand)]
#[command(after_help = "Example:\n  lcd-rig spec show acm4004c")]
pub enum SpecCommand {
    /// List the built-in modules
    #[command(after_help = "Example:\n  lcd-rig spec list")]
    List,
    /// Show a spec as its datasheet would
    #[command(after_help = "Example:\n  lcd-rig spec show acm1604d --json > my-module.json")]
    Show {
        spec: String,
        /// Print it as a spec file
        #[arg(long)]
        json: bool,
    },
    /// Look for the mistakes that transcription makes. Exits with 2 if there is one
    #[command(after_help = "Example:\n  lcd-rig spec check my-module.json")]
    Check { spec: String },
    /// Say whether the second module can replace the first, in a product designed for the first
    #[command(after_help = "Example:\n  lcd-rig spec diff acm1604d acm1602u")]
    Diff { original: String, replacement: String },
    /// Print the JSON Schema of a spec file, for editors
    #[command(after_help = "Example:\n  lcd-rig spec schema > spec.schema.json")]
    Schema,
}

impl SpecCommand {
    pub fn wants_json(&self) -> bool {
        matches!(self, Self::Show { json: true, .. })
    }

    pub fn run(self) -> CommandResult {
        match self {
            Self::List => list(),
            Self::Show { spec, json: true } => console::json(&lcd_rig_specs::load(&spec)?),
            Self::Show { spec, json: false } => show(&lcd_rig_specs::load(&spec)?),
            Self::Check { spec } => check(&lcd_rig_specs::load(&spec)?),
            Self::Diff { original, replacement } => {
                diff(&lcd_rig_specs::load(&original)?, &lcd_rig_specs::load(&replacement)?)
            }
            Self::Schema => console::raw(&lcd_rig_specs::schema()),
        }
        Ok(Exit::Pass)
    }
}

fn table<const N: usize>(headings: [&str; N], rows: impl IntoIterator<Item = [String; N]>) {
    console::table(headings, rows.into_iter().map(|row| (Style::new(), row.map(|cell| printable(&cell)))));
}

fn size(spec: &Spec) -> String {
    format!("{} x {}", spec.geometry.columns, spec.geometry.rows)
}

fn list() {
    let row = |spec: Spec| {
        let adapter = Adapter::for_spec(&spec).map_or("own".to_owned(), |adapter| adapter.letter.to_string());
        [
            spec.name.clone(),
            size(&spec),
            spec.geometry.controllers.to_string(),
            adapter,
            spec.maker,
            spec.controller_chip.value,
        ]
    };
    table(
        ["Name", "Characters", "Controllers", "Adapter", "Maker", "Chip"],
        lcd_rig_specs::built_in().into_iter().map(row),
    );
}

fn source(source: &Source) -> String {
    match source {
        Source::Section(section) => format!("section {section}"),
        Source::Assumed(_) => "assumed".to_owned(),
    }
}

fn show_timings(limits: &Timings) {
    let timings = Timing::ALL.into_iter().flat_map(|timing| {
        let limit = limits.get(timing);
        BusWidth::ALL.into_iter().take(if limit.four_bit.is_some() { 2 } else { 1 }).map(move |width| {
            let title = if limit.four_bit.is_some() {
                format!("{}, {width}", timing.title())
            } else {
                timing.title().to_owned()
            };
            let (value, none) = (limit.limit(width).to_string(), "-".to_owned());
            let (min, max) = if timing.printed_as_maximum() { (none, value) } else { (value, none) };
            [title, min, max, source(&limit.source)]
        })
    });
    let heading = limits.supply.map_or("Timing".to_owned(), |range| format!("Timing, {range}"));
    table([&heading, ">Min", ">Max", "Source"], timings);
    say!();
}

fn show(spec: &Spec) {
    say!("{BOLD}{}{BOLD:#}: {} characters, by {}", printable(&spec.name), size(spec), printable(&spec.maker));
    say!("Datasheet: {}", printable(&spec.datasheet));
    say!("It needs {}.\n", Adapter::instruction(spec));
    table([">Pin", "Signal"], spec.pinout.pins.iter().map(|pin| [pin.pin.to_string(), pin.signal.name()]));
    say!();
    let runs = spec.runs().into_iter().map(|run| {
        [
            run.row.to_string(),
            format!("{} to {}", run.column, run.column + run.length - 1),
            run.controller.enable().to_string(),
            format!("{} to {}", run.start, run.end()),
        ]
    });
    table([">Row", "Columns", "Enable", "DDRAM"], runs);
    say!();
    spec.timing_tables().for_each(|(_, table)| show_timings(table));
    let executions = Instruction::ALL.map(|instruction| {
        let figure = spec.execution.get(instruction);
        [instruction.title().to_owned(), figure.value.to_string(), source(&figure.source)]
    });
    table(["Instruction", &format!(">Max at {}", spec.execution.oscillator.value), "Source"], executions);
    say!();
    let others = spec
        .figures()
        .into_iter()
        .filter(|(place, ..)| !place.starts_with("timing") && !place.starts_with("execution."));
    table(["Item", "Value", "Source"], others.map(|(place, value, from)| [place, value, source(from)]));
    for (heading, items) in [
        ("Assumed", caveats::assumptions(spec)),
        ("Errata", spec.errata.iter().map(caveats::erratum).collect()),
    ] {
        if !items.is_empty() {
            say!("\n{BOLD}{heading}{BOLD:#}");
            items.iter().for_each(|item| say!("  - {item}"));
        }
    }
}

/// Loading has done the checking, and has failed if there was anything to find.
fn check(spec: &Spec) {
    let figures = spec.figures();
    let assumed = figures.iter().filter(|(.., source)| source.is_assumed()).count();
    say!(
        "{GOOD}No problem found{GOOD:#} in {}: {} figures, {assumed} of them assumed.",
        printable(&spec.name),
        figures.len()
    );
    match lcd_rig_suite::unsupported(spec) {
        Some(why) => say!("It can be used to audit captures, but not on the rig: {}.", printable(&why)),
        None => {
            say!("It needs {}.", Adapter::instruction(spec));
            lcd_rig_suite::warnings(spec).iter().for_each(|warning| say!("{DOUBTFUL}{warning}{DOUBTFUL:#}"));
        }
    }
}

fn diff(original: &Spec, replacement: &Spec) {
    let differences = lcd_rig_specs::diff(original, replacement);
    let of = |impact| differences.iter().filter(move |difference| difference.impact == impact);
    let (old, new) = (printable(&original.name), printable(&replacement.name));
    for (impact, label) in [(Impact::Supply, "SUPPLY HAZARD"), (Impact::Pinout, "PINOUT HAZARD")] {
        for pin in of(impact) {
            say!(
                "{BAD}{label}{BAD:#}  {} is {} on {old}, but {} on {new}.",
                pin.what.to_lowercase(),
                pin.original,
                pin.replacement
            );
        }
    }
    let [vee_before, vee_after] = [original, replacement].map(Spec::vee_pin);
    if let Some(pin) = vee_after.filter(|_| vee_after != vee_before) {
        say!("{new} puts a negative voltage out on pin {pin}: the product must leave that pin open.");
    }
    if let Some(pin) = vee_before.filter(|_| vee_after != vee_before) {
        say!("{new} has no negative voltage on pin {pin}: the product may need it for the contrast.");
    }
    let worst = differences.first().map_or(Impact::Looser, |difference| difference.impact);
    if worst > Impact::Pinout {
        say!("{GOOD}Same pinout{GOOD:#}: every supply and signal pin agrees.");
    }
    for (impact, heading) in [
        (Impact::Layout, "Layout"),
        (Impact::Stricter, "Stricter limit"),
        (Impact::Looser, "Looser, or harmless"),
    ] {
        if of(impact).next().is_some() {
            say!();
            table(
                [heading, &old, &new],
                of(impact).map(|d| [d.what.clone(), d.original.clone(), d.replacement.clone()]),
            );
        }
    }
    let (style, answer, because) = match worst {
        Impact::Supply if !replacement.supply.range().holds(original.supply.nominal) => {
            (BAD, "No", "it needs another supply")
        }
        Impact::Supply if !differences[0].what.starts_with("Pin") => {
            (BAD, "No", "what the product gives its glass or its backlight can destroy it")
        }
        Impact::Supply => (BAD, "No", "the supply is on other pins, and plugging it in can destroy it"),
        Impact::Pinout => (BAD, "No", "it needs other wiring"),
        Impact::Layout => (BAD, "No", "the software must change"),
        Impact::Stricter => (DOUBTFUL, "Perhaps", "check the product against each stricter limit"),
        Impact::Looser => {
            (GOOD, "Yes", "no figure in its spec is stricter; size and optics are not compared")
        }
    };
    say!("\nCan {new} replace {old}? {style}{answer}{style:#}: {because}.");
}
