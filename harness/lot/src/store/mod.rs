//! Lots on disk: `<out>/lots/<name>/lot.json`, and in `records/` a record of each attempt and the notes.
//!
//! No file is ever changed, and no two have one name. So stations need no lock and no server, and
//! their folders can be copied together.

mod attachments;
mod index;
mod name;
mod name_set;
mod reader;

use std::path::{Path, PathBuf};
use std::{fs, io};

use jiff::Timestamp;
use lcd_rig_record::files::{self, file_name};
use lcd_rig_record::{LotMark, Record, simulation_notice};
use lcd_rig_specs::input::{InputError, suggestion};

pub use self::index::Index;
use self::reader::Stored;
use crate::digest::Collector;
use crate::note::{Author, NOTE_FORMAT, Note, Statement};
use crate::report::LotReport;
use crate::terms::{Lot, Terms};

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error("{} cannot be written ({error})", path.display())]
    Write { path: PathBuf, error: io::Error },
}

#[derive(Debug)]
pub struct LotFolder {
    pub path: PathBuf,
    pub lot: Lot,
    pub terms: Terms,
}

/// A test that has begun. Until its record is stored, the unit is one that was picked up with no result.
#[derive(Debug)]
pub struct Begun(PathBuf);

pub(crate) fn lots_in(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.map(|entry| entry.path()).filter(|path| path.join("lot.json").exists())
}

impl LotFolder {
    pub fn path_of(out: &Path, name: &str) -> PathBuf {
        out.join("lots").join(file_name(name))
    }

    /// Fails with `AlreadyExists` if the lot does.
    pub fn create(out: &Path, lot: Lot, terms: Terms) -> io::Result<Self> {
        let folder = Self { path: Self::path_of(out, &lot.name), lot, terms };
        files::create_folders(&folder.records())?;
        files::write_new(
            &folder.path.join("lot.json"),
            folder.lot.text_with_terms(&folder.terms)?.as_bytes(),
        )?;
        Ok(folder)
    }

    pub fn at(path: PathBuf) -> Result<Self, InputError> {
        let (lot, terms) = Lot::load_with_terms(&path.join("lot.json"))?;
        Ok(Self { path, lot, terms })
    }

    pub fn open(out: &Path, name: &str) -> Result<Self, InputError> {
        let path = Self::path_of(out, name);
        if !path.join("lot.json").exists() {
            let others: Vec<_> =
                lots_in(&out.join("lots")).filter_map(|path| Some(Self::at(path).ok()?.lot.name)).collect();
            let hint = suggestion(name, others.iter().map(String::as_str));
            return Err(InputError::new(
                out,
                format!("there is no lot `{name}` here.{hint} Begin it with `lot start`, or check --out"),
            ));
        }
        let folder = Self::at(path)?;
        // Format 1 allowed a folder to be renamed, and some file systems do not tell letter case apart.
        if folder.lot.format > 1 && folder.lot.name.to_lowercase() != name.to_lowercase() {
            let why = format!(
                "this is lot `{0}`, copied or renamed: name its folder `{1}`, and start `{name}` afresh",
                folder.lot.name,
                file_name(&folder.lot.name)
            );
            return Err(InputError::new(&folder.path, why));
        }
        Ok(folder)
    }

    fn records(&self) -> PathBuf {
        self.path.join("records")
    }

    fn mark(&self) -> LotMark {
        self.lot.mark(&self.terms)
    }

    fn files(&self) -> Result<Vec<String>, InputError> {
        let folder = self.records();
        let name = |entry: io::Result<fs::DirEntry>| {
            Ok(entry?.file_name().into_string().unwrap_or_else(|name| name.to_string_lossy().into_owned()))
        };
        let mut names = match fs::read_dir(&folder) {
            // Some ways of copying leave an empty folder out.
            Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
            entries => entries
                .and_then(|entries| entries.map(name).collect::<io::Result<_>>())
                .map_err(|error| InputError::unreadable(&folder, &error))?,
        };
        names.retain(|name| name::counts(name));
        Ok(names)
    }

    fn write(&self, stored: Stored, index: &mut Index) -> io::Result<PathBuf> {
        let contents = match &stored {
            Stored::Record(record) => serde_json::to_string(record)?,
            Stored::Note(note) => serde_json::to_string(note)?,
        } + "\n";
        let file = match &stored {
            Stored::Record(record) => name::of_record(record, &contents),
            Stored::Note(note) => name::of_note(note, &contents),
        };
        let path = self.records().join(&file);
        files::create_folders(&self.records())?;
        files::write_new(&path, contents.as_bytes())?;
        index.add(self, file, &stored);
        Ok(path)
    }

    fn unwritable(&self, error: io::Error) -> StoreError {
        StoreError::Write { path: self.records(), error }
    }

    fn note(
        &self,
        serial: &str,
        says: Statement,
        by: Option<&Author>,
        index: &mut Index,
    ) -> Result<PathBuf, StoreError> {
        let note = Note {
            format: NOTE_FORMAT,
            lot: self.mark(),
            written: Timestamp::now(),
            simulated: by.map_or(index.example(false).is_none(), |by| {
                by.simulated || simulation_notice(&by.bench).is_some()
            }),
            serial: serial.to_owned(),
            says,
            by: by.cloned(),
        };
        self.write(Stored::Note(Box::new(note)), index).map_err(|error| self.unwritable(error))
    }

    /// Binds the record to this lot, unless it has one. When this returns, it is on the disk and in the index.
    pub fn store(&self, record: &Record, index: &mut Index) -> io::Result<()> {
        let record = Record { lot: record.lot.clone().or(Some(self.mark())), ..record.clone() };
        self.write(Stored::Record(Box::new(record)), index).map(drop)
    }

    pub fn begin(&self, serial: &str, by: &Author, index: &mut Index) -> Result<Begun, StoreError> {
        // A retest must know what the unit failed on.
        if index.distrust(serial) {
            index.update(self, Some(&mut |_| ()))?;
        }
        self.note(serial, Statement::Scan, Some(by), index).map(Begun)
    }

    pub fn end(&self, begun: Begun, record: &Record, index: &mut Index) -> Result<(), StoreError> {
        self.store(record, index).map_err(|error| self.unwritable(error))?;
        // A note that stays is only one more attempt with no result.
        let _ = fs::remove_file(begun.0);
        Ok(())
    }

    pub fn confirm_dead(&self, serial: &str, by: &Author, index: &mut Index) -> Result<(), StoreError> {
        self.note(serial, Statement::Dead, Some(by), index).map(drop)
    }

    /// Declares the unit's attempts so far to be mistakes. It has no effect on a result.
    pub fn void(&self, serial: &str, reason: &str, by: &Author, index: &mut Index) -> Result<(), StoreError> {
        let attempts = index.tally.unit(serial).into_iter().flat_map(|unit| unit.pick_ups()).collect();
        self.note(serial, Statement::Void { attempts, reason: reason.to_owned() }, Some(by), index).map(drop)
    }

    pub fn note_minor_defect(
        &self,
        serial: &str,
        defect: &str,
        by: &Author,
        index: &mut Index,
    ) -> Result<(), StoreError> {
        self.note(serial, Statement::Minor { defect: defect.to_owned() }, Some(by), index).map(drop)
    }

    pub fn withdraw_minor_defects(
        &self,
        serial: &str,
        reason: &str,
        by: &Author,
        index: &mut Index,
    ) -> Result<(), StoreError> {
        self.note(serial, Statement::Clean { reason: reason.to_owned() }, Some(by), index).map(drop)
    }

    /// With `verify`, every file is read. Without, a large lot's lone results are taken from their names.
    pub fn index(&self, verify: bool) -> Result<Index, InputError> {
        let mut index = Index::default();
        index.update(self, verify.then_some(&mut |_: &Stored| ()))?;
        Ok(index)
    }

    /// The index, verified if it would give a disposition.
    pub fn trusted(&self, index: Index) -> Result<Index, InputError> {
        if index.needs_verifying(&self.lot) { self.index(true) } else { Ok(index) }
    }

    /// Whether the index has counted every file that the folder holds.
    pub fn is_current(&self, index: &Index) -> bool {
        self.files().is_ok_and(|files| index.has_all_of(&files))
    }

    /// Takes in what other stations have stored. A rejection is noted before anyone can be told of it.
    pub fn refresh(&self, index: &mut Index) -> Result<(), StoreError> {
        *index = self.caught_up(std::mem::take(index))?;
        self.note_rejection(index)
    }

    pub(crate) fn caught_up(&self, mut index: Index) -> Result<Index, InputError> {
        index.update(self, None)?;
        self.trusted(index)
    }

    fn note_rejection(&self, index: &mut Index) -> Result<(), StoreError> {
        let new = [index.tally.new_rejection(&self.lot.plan), index.tally.new_minor_rejection()];
        new.into_iter().flatten().try_for_each(|rejection| self.note("", rejection, None, index).map(drop))
    }

    fn read_all(&self) -> Result<(Collector, Index), InputError> {
        let (mut collector, mut index) =
            (Collector::on_terms(self.lot.clone(), self.terms.clone()), Index::default());
        let mut collect = |stored: &Stored| match stored {
            Stored::Record(record) => collector.add(record),
            Stored::Note(note) => collector.add_note(note),
        };
        index.update(self, Some(&mut collect))?;
        if let (Some(simulated), Some(_)) = (index.example(true), index.example(false)) {
            let why = "a simulated unit, in a lot that has real ones: move every `.sim.` file out of the lot";
            return Err(InputError::new(simulated, why));
        }
        index.unreadable.iter().for_each(|problem| collector.add_unreadable(problem.clone()));
        Ok((collector, index))
    }

    /// Reads every file, and changes nothing.
    pub fn report(&self) -> Result<LotReport, InputError> {
        Ok(self.read_all()?.0.finish())
    }

    /// As [`Self::report`], for a disposition that is to be announced: a rejection is noted first.
    pub fn decide(&self) -> Result<LotReport, StoreError> {
        let (collector, mut index) = self.read_all()?;
        self.note_rejection(&mut index)?;
        Ok(collector.finish())
    }
}
