//! `lot inspect`: scan, test, store, show.

use std::path::{Path, PathBuf};

use lcd_rig_bench::Bench;
use lcd_rig_lot::{Disposition, Index, LotFolder, Standing, clean_serial, read_serials};
use lcd_rig_record::{FindingKind, Profile, Record, Retest, Verdict, files};
use lcd_rig_reports::summary;
use lcd_rig_sim::Unit;
use lcd_rig_specs::input::{InputError, printable};
use lcd_rig_suite::Job;

use super::announce;
use super::operator::{Keyboard, banner};
use crate::commands::Operator;
use crate::console::{self, DOUBTFUL};
use crate::exit::{Exit, Failure, Outcome};
use crate::folders::Out;
use crate::interrupt::{self, Progress};
use crate::station::{BenchArgs, Station};

/// Test units as their serials are scanned. Stop at any time, and run it again to go on
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  lcd-rig lot inspect PO-1187 --bench probe --visual
  lcd-rig lot inspect PO-1187 --serials serials.txt --units simulated-units/

At the prompt, `:reason <text>` lets the next retest set that unit's failure aside, and `:quit` stops.")]
pub struct Inspect {
    lot: String,
    /// Take the serials from a file, and ask nothing. On hardware, each run tests the next one
    #[arg(long, value_name = "FILE")]
    serials: Option<PathBuf>,
    /// Simulate the serial S with DIR/S.json; a serial with no file is a healthy unit
    #[arg(long, value_name = "DIR")]
    units: Option<PathBuf>,
    /// After a unit passes, put patterns on its glass and ask what they look like
    #[arg(long, conflicts_with = "serials")]
    visual: bool,
    #[command(flatten)]
    bench: BenchArgs,
    #[command(flatten)]
    operator: Operator,
    #[command(flatten)]
    out: Out,
}

struct Session<'a> {
    options: &'a Inspect,
    folder: LotFolder,
    station: Station,
    /// Attached once, and again only after it has failed.
    bench: Option<Box<dyn Bench>>,
    index: Index,
}

impl Inspect {
    pub fn run(self) -> Outcome {
        let (folder, station) = (LotFolder::open(&self.out.out, &self.lot)?, self.bench.station()?);
        station.only_simulated("--units", self.units.is_some())?;
        if let Some(units) = self.units.as_deref().filter(|units| !units.is_dir()) {
            return Err(InputError::new(units, "no such folder: check --units").into());
        }
        let serials = self.serials.as_deref().map(read_serials).transpose()?;
        let mut session = Session { options: &self, folder, station, bench: None, index: Index::default() };
        session.refresh()?;
        serials.iter().flatten().try_for_each(|serial| session.unit(serial).map(drop))?;

        session.station.disclose();
        session.station.name_adapter(&session.folder.lot.spec);
        session.bench = Some(session.station.open()?);
        interrupt::catch();
        say!("Lot {}: {}.", printable(&self.lot), session.folder.lot.plan);
        let ended = match serials {
            Some(serials) => session.work_through(&serials),
            None => session.serve_operator(),
        };
        let exit = ended.and_then(|()| session.conclude());
        session.station.disclose();
        exit
    }
}

impl Session<'_> {
    /// Takes in what other stations have stored.
    fn refresh(&mut self) -> Result<(), Failure> {
        if !self.folder.is_current(&self.index) {
            self.index = self.folder.index(false)?;
        }
        let (own, other) =
            if self.station.is_simulated() { ("simulated", "real") } else { ("real", "simulated") };
        match self.index.example(!self.station.is_simulated()) {
            Some(record) => Err(Failure::usage(format!(
                "this lot has {other} units, such as {}, and this bench is {own}: check --bench, or start another lot",
                record.display()
            ))),
            None => Ok(()),
        }
    }

    /// The simulated unit of a serial. A serial that could not be a file's name has no file.
    fn unit(&self, serial: &str) -> Result<Unit, InputError> {
        let name = format!("{serial}.json");
        let folder = self
            .options
            .units
            .as_ref()
            .filter(|_| Path::new(&name).file_name().is_some_and(|file| *file == *name));
        let path = folder.map(|folder| folder.join(name)).filter(|path| path.exists());
        path.map_or(Ok(Unit::default()), |path| Unit::load(&path, &self.folder.lot.spec))
    }

    fn work_through(&mut self, serials: &[String]) -> Result<(), Failure> {
        let mut passed_over = 0;
        for serial in serials.iter().take_while(|_| !interrupt::requested()) {
            if Standing::of(&self.folder.attempts(&self.index, serial)).is_some() {
                passed_over += 1;
                continue;
            }
            let record = self.test(serial, None, None)?;
            let (style, cause) = (
                console::verdict_style(record.verdict),
                lcd_rig_record::brief_cause(&record).unwrap_or_default(),
            );
            say!("{style}{}{style:#}  {}  {cause}", record.verdict.headline(), printable(serial));
            if let Some(error) = record.error.as_ref().filter(|_| self.bench.is_none()) {
                return Err(Failure::new(Exit::BenchError, error));
            }
            if !self.station.is_simulated() {
                say!("Power is off. Swap the unit, and run this again for the next serial.");
                break;
            }
        }
        if passed_over > 0 {
            say!("Passed over, since they have a result: {passed_over}.");
        }
        Ok(())
    }

    fn serve_operator(&mut self) -> Result<(), Failure> {
        let (keyboard, mut reason) = (Keyboard::new(), None);
        self.show_count();
        while let Some(line) = keyboard.ask("Seat a unit and scan its serial (:quit to stop):", || Ok(()))? {
            let (command, rest) = line.trim().split_once(' ').unwrap_or((line.trim(), ""));
            match (command, clean_serial(&line)) {
                (":quit" | ":q", _) => break,
                (":reason", _) if rest.trim().is_empty() => {
                    note!("Write the reason after it, as in `:reason it was not seated`.")
                }
                (":reason", _) => reason = Some(rest.trim().to_owned()),
                _ if command.starts_with(':') => note!("The commands are `:reason <text>` and `:quit`."),
                (_, Err(problem)) => note!("{problem}"),
                (_, Ok(None)) => {}
                (_, Ok(Some(serial))) => match self.unit(&serial) {
                    Err(error) => note!("{error}"),
                    Ok(_) => self.serve_one(&serial, &mut reason, &keyboard)?,
                },
            }
        }
        Ok(())
    }

    fn serve_one(
        &mut self,
        serial: &str,
        reason: &mut Option<String>,
        keyboard: &Keyboard,
    ) -> Result<(), Failure> {
        self.refresh()?;
        let record = self.test(serial, reason.as_deref(), Some(keyboard).filter(|_| self.options.visual))?;
        let (style, attempts) =
            (console::verdict_style(record.verdict), self.folder.attempts(&self.index, serial));
        let standing = Standing::of(&attempts).map(|standing| standing.verdict);
        banner(record.verdict);
        say!(
            "{style}{}{style:#}  {}{}",
            record.verdict.headline(),
            printable(serial),
            if record.simulated { " (simulated)" } else { "" }
        );
        if record.verdict != Verdict::Pass {
            summary::reasons(&record).iter().take(3).for_each(|reason| say!("  - {reason}"));
        }
        if record.error.is_some() {
            say!("Nothing was counted. Scan it again for another try.");
        } else {
            *reason = None;
            if attempts.iter().filter(|attempt| Standing::of(std::slice::from_ref(attempt)).is_some()).count()
                > 1
            {
                say!("This was a retest. The unit counts once, as {}.", standing.map_or("", Verdict::name));
            }
            if standing == Some(Verdict::Fail) && record.verdict == Verdict::Pass {
                say!(
                    "{DOUBTFUL}Its earlier failure stands.{DOUBTFUL:#} To set it aside, type `:reason <why>` and scan it again."
                );
            }
        }
        match self.bench {
            Some(_) => say!("Power is off, swap the unit."),
            None => say!("The rig switches the power off by itself within two seconds."),
        }
        self.show_count();
        Ok(())
    }

    /// Tests one unit. Its record is on the disk when this returns.
    fn test(
        &mut self,
        serial: &str,
        reason: Option<&str>,
        eyes: Option<&Keyboard>,
    ) -> Result<Record, Failure> {
        let spec = &self.folder.lot.spec;
        let earlier = self.folder.attempts(&self.index, serial);
        let seed = files::stable_hash(&format!("{}/{serial}/{}", self.folder.lot.name, earlier.len())) >> 12;
        self.station.socket.insert(spec, &self.unit(serial)?, seed);
        let job = Job {
            serial: Some(serial.to_owned()),
            operator: self.options.operator.name(),
            seed: Some(seed),
            ..Job::new(spec, Profile::Inspect)
        };
        let mut record = match self.bench.take().map_or_else(|| self.station.open(), Ok) {
            Err(error) => job.unopened(&self.station.file, error),
            Ok(mut bench) => {
                let mut record = job.run(&mut *bench, &Progress::new(false));
                if let Some(keyboard) = eyes.filter(|_| record.verdict == Verdict::Pass) {
                    match keyboard.look_at_glass(&mut *bench, spec) {
                        Ok(Some(visual)) => record.see(visual),
                        Ok(None) => {
                            record.end_early(Verdict::Aborted, "the glass was not looked at".to_owned())
                        }
                        Err(error) => record.end_early(Verdict::Error, error.to_string()),
                    }
                }
                let socket_was_empty =
                    record.findings.iter().any(|finding| finding.kind == FindingKind::Absent);
                self.bench = (record.verdict != Verdict::Error || socket_was_empty).then_some(bench);
                record
            }
        };
        let sets_aside: Vec<_> = earlier
            .iter()
            .filter(|attempt| attempt.verdict == Verdict::Fail)
            .map(|attempt| attempt.started)
            .collect();
        record.retest = reason
            .filter(|_| !sets_aside.is_empty())
            .map(|reason| Retest { reason: reason.to_owned(), sets_aside });
        self.folder
            .store(&record, &mut self.index)
            .map_err(|error| Failure::writing(&self.folder.path.join("records"), &error))?;
        self.refresh()?;
        Ok(record)
    }

    fn show_count(&self) {
        let (lot, plan) = (&self.folder.lot, &self.folder.lot.plan);
        let count = self.index.count(lot);
        let next = match count.decide(plan).0 {
            Disposition::Incomplete => "",
            Disposition::Accept => " The sample is complete: :quit, and run `lot report`.",
            Disposition::Reject => " That rejects the lot: :quit, and run `lot report`.",
        };
        say!(
            "Inspected {} of {}; defective {} (accept {}, reject {}).{next}",
            count.inspected,
            plan.sample,
            count.defective,
            plan.accept,
            plan.reject
        );
    }

    fn conclude(&mut self) -> Outcome {
        self.refresh()?;
        let (lot, index) = (&self.folder.lot, self.folder.trusted(std::mem::take(&mut self.index))?);
        let (disposition, why) = index.count(lot).decide(&lot.plan);
        let exit = announce(lot, disposition, &[vec![why], index.unreadable].concat());
        Ok(if interrupt::requested() { Exit::Interrupted } else { exit })
    }
}
