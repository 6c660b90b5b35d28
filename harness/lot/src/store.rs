//! Lots on disk: `<out>/lots/<name>/lot.json`, and a file in `records/` for each attempt.
//!
//! No file is ever changed, and no two attempts have one name. So stations need no lock and no
//! server, and their folders can be copied together. A record's name repeats what counting needs,
//! which keeps the operator's running count from reading the whole lot. It is only a hint: the
//! report, and any acceptance, go by the contents.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{fs, io};

use jiff::Timestamp;
use lcd_rig_record::files::{self, file_name, stable_hash};
use lcd_rig_record::{Record, Verdict};
use lcd_rig_specs::input::{InputError, suggestion};

use crate::switching::Past;
use crate::{Attempt, Collector, Count, Disposition, Lot, LotReport, Standing};

#[derive(Debug)]
pub struct LotFolder {
    pub path: PathBuf,
    pub lot: Lot,
}

/// A record's file name: `<serial>.<hash of serial>.<start>.<verdict>.<sim|real>.<hash of contents>.json`.
#[derive(Debug)]
struct Name {
    unit: u64,
    attempt: Attempt,
    simulated: bool,
    contents: u64,
}

impl Name {
    fn of(record: &Record, contents: &str) -> String {
        let serial = record.serial.as_deref().unwrap_or_default();
        let readable: String = serial
            .chars()
            .take(32)
            .map(|c| if c.is_ascii_alphanumeric() || c == '-' { c } else { '_' })
            .collect();
        let (started, kind) = (record.started.as_nanosecond(), if record.simulated { "sim" } else { "real" });
        format!(
            "{readable}.{:016x}.{started}.{}.{kind}.{:016x}.json",
            stable_hash(serial),
            record.verdict.name(),
            stable_hash(contents)
        )
    }

    fn parse(name: &str) -> Option<Self> {
        let mut parts = name.split('.');
        let [_, unit, started, verdict, kind, contents, "json", ""] =
            [(); 8].map(|()| parts.next().unwrap_or_default())
        else {
            return None;
        };
        let verdicts =
            [Verdict::Pass, Verdict::Fail, Verdict::Inconclusive, Verdict::Error, Verdict::Aborted];
        let verdict = verdicts.into_iter().find(|known| known.name() == verdict)?;
        let attempt = Attempt {
            started: Timestamp::from_nanosecond(started.parse().ok()?).ok()?,
            verdict,
            sets_aside: Vec::new(),
        };
        let hash = |text| u64::from_str_radix(text, 16).ok();
        Some(Self { unit: hash(unit)?, attempt, simulated: kind != "real", contents: hash(contents)? })
    }
}

#[derive(Debug)]
struct Entry {
    path: PathBuf,
    attempt: Attempt,
}

/// Which attempts a lot holds, by unit.
#[derive(Debug, Default)]
pub struct Index {
    units: HashMap<u64, Vec<Entry>>,
    /// Each file that could not be counted, with the reason.
    pub unreadable: Vec<String>,
    simulated: Option<PathBuf>,
    real: Option<PathBuf>,
    /// When the folder had last changed, as of this index.
    changed: Option<SystemTime>,
}

impl Index {
    fn add(&mut self, unit: u64, simulated: bool, entry: Entry) {
        if !matches!(entry.attempt.verdict, Verdict::Error | Verdict::Aborted) {
            if simulated { &mut self.simulated } else { &mut self.real }
                .get_or_insert_with(|| entry.path.clone());
        }
        self.units.entry(unit).or_default().push(entry);
    }

    fn add_record(&mut self, record: &Record, path: PathBuf) {
        let unit = stable_hash(record.serial.as_deref().unwrap_or_default());
        self.add(unit, record.simulated, Entry { path, attempt: Attempt::from(record) });
    }

    pub fn count(&self, lot: &Lot) -> Count {
        let standing = |entries: &Vec<Entry>| {
            Standing::of(&entries.iter().map(|entry| entry.attempt.clone()).collect::<Vec<_>>())
        };
        Count::new(&lot.plan, self.units.values().filter_map(standing), self.unreadable.len())
    }

    /// A record of a simulated unit, or of a real one, if the lot has any.
    pub fn example(&self, simulated: bool) -> Option<&Path> {
        if simulated { self.simulated.as_deref() } else { self.real.as_deref() }
    }
}

fn lots_in(out: &Path) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(out.join("lots"))
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| path.join("lot.json").exists())
}

impl LotFolder {
    pub fn path_of(out: &Path, name: &str) -> PathBuf {
        out.join("lots").join(file_name(name))
    }

    /// Fails with `AlreadyExists` if the lot does.
    pub fn create(out: &Path, lot: Lot) -> io::Result<Self> {
        let path = Self::path_of(out, &lot.name);
        files::create_folders(&path.join("records"))?;
        files::write_new(&path.join("lot.json"), (serde_json::to_string_pretty(&lot)? + "\n").as_bytes())?;
        Ok(Self { path, lot })
    }

    fn at(path: PathBuf) -> Result<Self, InputError> {
        Ok(Self { lot: Lot::load(&path.join("lot.json"))?, path })
    }

    pub fn open(out: &Path, name: &str) -> Result<Self, InputError> {
        let path = Self::path_of(out, name);
        if path.join("lot.json").exists() {
            return Self::at(path);
        }
        let others: Vec<_> = lots_in(out).filter_map(|path| Some(Self::at(path).ok()?.lot.name)).collect();
        let hint = suggestion(name, others.iter().map(String::as_str));
        Err(InputError::new(
            out,
            format!("there is no lot `{name}` here.{hint} Begin it with `lot start`, or check --out"),
        ))
    }

    /// When this returns, the record is on the disk and in the index.
    pub fn store(&self, record: &Record, index: &mut Index) -> io::Result<()> {
        let was_current = self.is_current(index);
        let contents = serde_json::to_string(record)? + "\n";
        let path = self.path.join("records").join(Name::of(record, &contents));
        files::create_folders(&self.path.join("records"))?;
        files::write_new(&path, contents.as_bytes())?;
        index.add_record(record, path);
        index.changed = self.changed().filter(|_| was_current);
        Ok(())
    }

    fn changed(&self) -> Option<SystemTime> {
        fs::metadata(self.path.join("records")).and_then(|folder| folder.modified()).ok()
    }

    /// Whether no other station seems to have stored a record since this index was made.
    pub fn is_current(&self, index: &Index) -> bool {
        index.changed.is_some() && index.changed == self.changed()
    }

    /// Drafts, and what file managers leave behind, start with a dot or are not JSON.
    fn files(&self) -> Result<Vec<(String, PathBuf)>, InputError> {
        let folder = self.path.join("records");
        let entries = match fs::read_dir(&folder) {
            // Some ways of copying leave an empty folder out.
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries
                .and_then(Iterator::collect::<io::Result<Vec<_>>>)
                .map_err(|error| InputError::unreadable(&folder, &error))?,
        };
        let named =
            entries.into_iter().map(|entry| (entry.file_name().to_string_lossy().into_owned(), entry.path()));
        Ok(named
            .filter(|(name, _)| !name.starts_with('.') && name.to_lowercase().contains(".json"))
            .collect())
    }

    fn read(&self, path: &Path) -> Result<Record, String> {
        let record = Record::load(path).map_err(|error| error.to_string())?;
        let refuse =
            |why: &str| Err(InputError::new(path, format!("{why}: move it out of the lot")).to_string());
        match (&record.serial, record.spec_used == self.lot.spec) {
            (None, _) => refuse("it has no serial"),
            (_, false) => refuse("it was made with another spec than the lot's"),
            _ => Ok(record),
        }
    }

    /// From the files' names. With `verify`, each file is checked against its name, and read if it has changed.
    pub fn index(&self, verify: bool) -> Result<Index, InputError> {
        let changed = self.changed();
        let files: Vec<_> =
            self.files()?.into_iter().map(|(name, path)| (Name::parse(&name), path)).collect();
        let mut attempts = HashMap::<u64, usize>::with_capacity(files.len());
        files
            .iter()
            .filter_map(|(name, _)| name.as_ref())
            .for_each(|name| *attempts.entry(name.unit).or_default() += 1);
        let mut index = Index { changed, ..Index::default() };
        for (name, path) in files {
            let intact = |name: &Name| {
                !verify
                    || fs::read_to_string(&path).is_ok_and(|contents| stable_hash(&contents) == name.contents)
            };
            // Only a retest can set a failure aside, and its name does not say so.
            match name.filter(|name| attempts[&name.unit] == 1 && intact(name)) {
                Some(Name { unit, attempt, simulated, .. }) => {
                    index.add(unit, simulated, Entry { path, attempt })
                }
                None => match self.read(&path) {
                    Ok(record) => index.add_record(&record, path),
                    Err(problem) => index.unreadable.push(problem),
                },
            }
        }
        Ok(index)
    }

    /// The index, verified if that could change an acceptance.
    pub fn trusted(&self, index: Index) -> Result<Index, InputError> {
        if index.count(&self.lot).decide(&self.lot.plan).0 == Disposition::Accept {
            self.index(true)
        } else {
            Ok(index)
        }
    }

    /// A unit's attempts, from the contents of those that can be read.
    pub fn attempts(&self, index: &Index, serial: &str) -> Vec<Attempt> {
        let records = index
            .units
            .get(&stable_hash(serial))
            .into_iter()
            .flatten()
            .filter_map(|entry| self.read(&entry.path).ok());
        records
            .filter(|record| record.serial.as_deref() == Some(serial))
            .map(|record| Attempt::from(&record))
            .collect()
    }

    pub fn report(&self) -> Result<LotReport, InputError> {
        let (mut collector, mut kinds, mut files) =
            (Collector::new(self.lot.clone()), Index::default(), self.files()?);
        files.sort();
        for (_, path) in files {
            match self.read(&path) {
                Ok(record) => {
                    collector.add(&record);
                    kinds.add_record(&record, path);
                }
                Err(problem) => collector.add_unreadable(problem),
            }
        }
        if let (Some(simulated), Some(_)) = (kinds.example(true), kinds.example(false)) {
            return Err(InputError::new(
                simulated,
                "a simulated unit, in a lot that has real ones: move every `.sim.` record out of the lot",
            ));
        }
        Ok(collector.finish())
    }

    /// The decided lots of one supplier and part, oldest first, and whether they were simulated.
    /// Simulated lots count only while there is no real one.
    pub fn history(out: &Path, supplier: &str, part: &str) -> Result<(Vec<Past>, bool), InputError> {
        let same = |a: &str, b: &str| a.trim().to_lowercase() == b.trim().to_lowercase();
        let mut decided = Vec::new();
        for folder in lots_in(out).map(Self::at) {
            let folder = folder?;
            let Lot { plan, started, .. } = &folder.lot;
            if folder.lot.supplier.as_deref().is_some_and(|other| same(other, supplier))
                && same(&folder.lot.spec.name, part)
            {
                let index = folder.trusted(folder.index(false)?)?;
                let count = index.count(&folder.lot);
                let (disposition, in_the_gap) =
                    (count.decide(plan).0, count.defective_in_sample > plan.accept);
                let past = Past {
                    severity: plan.severity,
                    rejected: disposition == Disposition::Reject,
                    in_the_gap,
                };
                decided.extend((disposition != Disposition::Incomplete).then_some((
                    *started,
                    past,
                    index.example(false).is_some(),
                )));
            }
        }
        let any_real = decided.iter().any(|(.., real)| *real);
        decided.retain(|(.., real)| *real == any_real);
        decided.sort_by_key(|(started, ..)| *started);
        Ok((decided.iter().map(|(_, past, _)| *past).collect(), !any_real && !decided.is_empty()))
    }
}
