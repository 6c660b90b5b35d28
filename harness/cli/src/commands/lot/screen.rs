//! An inspection's questions and events, on the terminal.

use lcd_rig_lot::{Count, Disposition, Plan};
use lcd_rig_record::{Record, Verdict};
use lcd_rig_reports::summary;
use lcd_rig_specs::input::printable;
use lcd_rig_station::{Event, Question, Tested};

use crate::console::{self, BAD, BOLD, DOUBTFUL};

const PASS: [&str; 5] = [
    "█████   ███   ████  ████",
    "█    █ █   █ █     █    ",
    "█████  █████  ███   ███ ",
    "█      █   █     █     █",
    "█      █   █ ████  ████ ",
];
const FAIL: [&str; 5] = [
    "█████  ███  ███ █    ",
    "█     █   █  █  █    ",
    "████  █████  █  █    ",
    "█     █   █  █  █    ",
    "█     █   █ ███ █████",
];

/// Large enough to read from across the bench.
fn banner(verdict: Verdict) {
    let style = console::verdict_style(verdict);
    match verdict {
        Verdict::Pass => say!("\n{style}{}{style:#}\n", PASS.join("\n")),
        Verdict::Fail => say!("\n{style}{}{style:#}\n", FAIL.join("\n")),
        _ => say!(),
    }
}

pub fn ask(question: &Question) {
    let prompt = match question {
        Question::Scan => "Seat a unit and scan its serial (:quit to stop):",
        Question::Confirm { doubt, .. } => {
            note!("{DOUBTFUL}{doubt}{DOUBTFUL:#}");
            "Type :yes to test it as a new unit, or go on without it:"
        }
        Question::Glass { pattern, picture, .. } => {
            note!("The glass should show {pattern}:\n{}", console::glass(picture).join("\n"));
            "Does it? [y/n]"
        }
    };
    console::note(format_args!("{BOLD}{prompt}{BOLD:#} "));
}

/// The verdict and the serial, and then `more`.
pub fn headline(record: &Record, more: &str) {
    let (style, serial) =
        (console::verdict_style(record.verdict), record.serial.as_deref().unwrap_or_default());
    say!("{style}{}{style:#}  {}{more}", record.verdict.headline(), printable(serial));
}

fn tested(unit: &Tested) {
    let Tested { record, counts_as, is_retest, may_be_dead, had_reason, bench_failed } = unit;
    let serial = printable(record.serial.as_deref().unwrap_or_default());
    banner(record.verdict);
    headline(record, if record.simulated { " (simulated)" } else { "" });
    if record.verdict != Verdict::Pass {
        summary::reasons(record).iter().take(3).for_each(|reason| say!("  - {reason}"));
    }
    if !record.verdict.is_result() {
        say!("Nothing was counted. Scan it again, or type `{serial}`, for another try.");
        if record.socket_was_empty() {
            say!("If it is seated, it is dead: type `:dead {serial}`.");
        }
        if counts_as.is_none() {
            say!(
                "The lot is on hold until this unit has a result. If the scan was a mistake, type `:void {serial} <reason>`."
            );
        }
        if *had_reason {
            say!("The reason applied only to that scan: give it again before the next try.");
        }
    } else if *is_retest {
        say!("This was a retest. The unit counts once, as {}.", counts_as.map_or("", Verdict::name));
    }
    if *may_be_dead && record.verdict == Verdict::Inconclusive {
        say!("Fix that, and scan it again. If you can see nothing on its glass, type `:dead {serial}`.");
    }
    if *counts_as == Some(Verdict::Fail) && record.verdict == Verdict::Pass {
        let fix = match had_reason {
            true => {
                "This retest did not repeat the failed checks. Retest it on the same kind of bench, and check the glass in the same way as before."
            }
            false => "It counts as defective. To change that, type `:reason <why>` and scan it again.",
        };
        say!("{DOUBTFUL}Its earlier failure stands.{DOUBTFUL:#} {fix}");
    }
    if let Some(warning) = unit.unused_reason() {
        say!("{DOUBTFUL}{warning}{DOUBTFUL:#}");
    }
    match bench_failed {
        false => say!("Power is off, swap the unit."),
        true => say!("The rig switches the power off by itself within two seconds."),
    }
}

pub fn count(count: &Count, plan: &Plan) {
    let others = [("with no result", count.unresolved), ("records that cannot be counted", count.unreadable)];
    let others: String =
        others.iter().filter(|(_, n)| *n > 0).map(|(what, n)| format!("; {what} {n}")).collect();
    let next = match count.decide(plan) {
        (Disposition::Incomplete, _) if count.inspected < count.needed(plan) => String::new(),
        (Disposition::Incomplete, why) => format!(" {why}"),
        (Disposition::Accept, _) => " The sample is complete: :quit, and run `lot report`.".to_owned(),
        (Disposition::Reject, _) => " That rejects the lot: :quit, and run `lot report`.".to_owned(),
    };
    let (Count { inspected, defective, .. }, Plan { accept, reject, .. }, sample) =
        (count, plan, count.needed(plan));
    let minor = count
        .minor
        .map(|minor| format!("; minor {} (accept {}, reject {})", minor.found, minor.accept, minor.reject));
    let others = minor.unwrap_or_default() + &others;
    say!(
        "Inspected {inspected} of {sample}; defective {defective} (accept {accept}, reject {reject}){others}.{next}"
    );
}

pub fn event(event: &Event, plan: &Plan) {
    match event {
        Event::Tested(unit) => tested(unit),
        Event::Dead { serial } => {
            say!("{BAD}FAIL{BAD:#}  {}  is dead, and counts as defective.", printable(serial))
        }
        Event::Voided { serial } => {
            say!("{} is voided. The report lists it, with the reason.", printable(serial))
        }
        Event::Blemished { serial, defects } if defects.is_empty() => {
            say!("{} now has no minor defect.", printable(serial))
        }
        Event::Blemished { serial, defects } => {
            say!("Minor defects of {}: {}.", printable(serial), defects.join("; "))
        }
        Event::HasResult { serial } => say!("{} has a result.", printable(serial)),
        Event::Refused(why) => note!("{why}"),
        Event::SuspectSocket { cause, units } => say!(
            "{DOUBTFUL}{units} units in a row have one cause ({cause}): suspect the socket.{DOUBTFUL:#} \
             Clean it, check the adapter, and try a module that is known to be good with `qualify`."
        ),
        Event::Counted(counted) => count(counted, plan),
    }
}
