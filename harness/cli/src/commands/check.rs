//! `check`: whether a module works, with or without a spec.

use std::io::IsTerminal;

use lcd_rig_bench::{Bench, BenchError};
use lcd_rig_record::{Profile, Record, Verdict};
use lcd_rig_specs::Spec;
use lcd_rig_station::Input;
use lcd_rig_suite::checkup::{Ruler, Seen};
use lcd_rig_suite::{Job, glass};

use super::module_or_unknown;
use super::run::RunArgs;
use crate::console::{self, BOLD};
use crate::exit::CommandResult;
use crate::interrupt::{self, Progress};
use crate::keyboard::Keyboard;

/// Find out whether a module works, and what size it is. It needs no spec, and judges by no datasheet
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  lcd-rig check --bench usb --board wires
  lcd-rig check acm4004c --bench usb --board wires

At a terminal it then shows a ruler on the glass, and asks what you see.")]
pub struct Check {
    /// The module, if you know it: a built-in one (see `spec list`) or a spec file
    spec: Option<String>,
    #[command(flatten)]
    pub run: RunArgs,
}

impl Check {
    pub fn run(self) -> CommandResult {
        let ((spec, simulated), station) =
            (module_or_unknown(self.spec.as_deref())?, self.run.bench.station()?);
        self.run.test(&station, Job::new(&spec, Profile::Check), &simulated, |record, job, bench| {
            if record.verdict == Verdict::Pass && std::io::stdin().is_terminal() {
                if station.has_socket() {
                    note!("There is no glass to look at here. A sound one of the simulated size would show:\n{}", framed(&simulated));
                }
                if let Err(error) = (Look { keyboard: Keyboard::new(), bench }).take(record, job) {
                    record.end_early(Verdict::Error, error.to_string());
                }
            }
            None
        })
    }
}

fn framed(spec: &Spec) -> String {
    console::glass(&Ruler::picture(spec)).join("\n")
}

/// What the user says to a question about the ruler.
enum Answer<T> {
    Given(T),
    Blank,
    Garbled,
    Skipped,
}

struct Look<'a> {
    keyboard: Keyboard,
    bench: &'a mut dyn Bench,
}

impl Look<'_> {
    fn take(&mut self, record: &mut Record, job: &Job) -> Result<(), BenchError> {
        Ruler::show(self.bench, record)?;
        note!(
            "The glass now shows a ruler. If you see nothing, or only solid blocks, turn the contrast from end to end."
        );
        let answer = self.size(&record.spec_used)?;
        glass::switch_off(self.bench)?;
        match answer {
            // A 40x4 whose second controller does not answer looks like a 40x2 on the bus.
            Answer::Given(size) if size.geometry.controllers > record.spec_used.geometry.controllers => {
                *record = Job { spec: &size, ..job.clone() }.run(self.bench, &Progress::new(true));
            }
            Answer::Given(size) => Ruler::enter(record, Seen::Right(&size)),
            Answer::Blank => Ruler::enter(record, Seen::Nothing),
            Answer::Garbled => Ruler::enter(record, Seen::Wrong),
            Answer::Skipped if interrupt::requested() => {
                record.end_early(Verdict::Aborted, "the run was interrupted".to_owned())
            }
            Answer::Skipped => {}
        }
        Ok(())
    }

    /// The spec whose picture the user has confirmed, or that needs a controller more than has answered.
    fn size(&mut self, tested: &Spec) -> Result<Answer<Spec>, BenchError> {
        let size = match tested.size_is_unknown() {
            true => match self.read_off()? {
                Answer::Given(size) if size.geometry.controllers <= tested.geometry.controllers => size,
                other => return Ok(other),
            },
            false => tested.clone(),
        };
        note!("A {}x{} should show:\n{}", size.geometry.columns, size.geometry.rows, framed(&size));
        Ok(match self.ask("Does it? [y/n]", |text| Input::from_line(text).yes_or_no())? {
            Answer::Given(true) => Answer::Given(size),
            Answer::Given(false) if tested.size_is_unknown() => {
                note!(
                    "Then read it again. If the characters themselves are wrong or incomplete, type `garbled`."
                );
                self.size(tested)?
            }
            Answer::Given(false) | Answer::Garbled => Answer::Garbled,
            Answer::Blank => Answer::Blank,
            Answer::Skipped => Answer::Skipped,
        })
    }

    fn read_off(&mut self) -> Result<Answer<Spec>, BenchError> {
        let question =
            "Type the number that ends its top row, and how many rows the glass has, as in `16 2`:";
        self.ask(question, |text| {
            let numbers = text.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
            let [last, rows] = numbers.map(|digits| digits.parse().ok()).collect::<Option<Vec<_>>>()?[..] else { return None };
            Ruler::size(last, rows).or(Ruler::size(rows, last)).or_else(|| {
                note!("No built-in size has that. For a rare one, write a spec (see docs/specs.md) and give it to `check`.");
                None
            })
        })
    }

    /// Asks until `understand` does, or the user gives one of the answers that suit every question.
    fn ask<T>(
        &mut self,
        question: &str,
        understand: impl Fn(&str) -> Option<T>,
    ) -> Result<Answer<T>, BenchError> {
        loop {
            note!("(Or type `blank` if it shows no characters, `garbled` if it shows others, or `skip`.)");
            console::note(format_args!("{BOLD}{question}{BOLD:#} "));
            let Some(line) = self.keyboard.line(|| glass::keep_showing(self.bench))? else {
                return Ok(Answer::Skipped);
            };
            let answer = match line.trim().trim_matches('`').to_lowercase().as_str() {
                "blank" | "nothing" => Some(Answer::Blank),
                "garbled" => Some(Answer::Garbled),
                "skip" | ":quit" | "q" => Some(Answer::Skipped),
                text => understand(text).map(Answer::Given),
            };
            if let Some(answer) = answer {
                return Ok(answer);
            }
        }
    }
}
