//! A lot's tally, kept up with its folder.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use jiff::Timestamp;
use lcd_rig_specs::input::InputError;

use super::LotFolder;
use super::name::{self, NamedResult};
use super::name_set::NameSet;
use super::reader::{Reader, Stored};
use crate::count::{Count, Disposition};
use crate::note::Statement;
use crate::tally::{Tally, first_reasons};
use crate::terms::Lot;

/// In a lot of more files than this, the running count takes a lone result from its file's name, so
/// that the operator does not wait. No disposition is given until every file has been read.
const MOST_READ_AT_ONCE: usize = 100;

#[derive(Debug, Default)]
pub struct Index {
    pub tally: Tally,
    /// Each file that could not be counted, with the reason.
    pub unreadable: Vec<String>,
    /// The files that have been counted.
    files: NameSet,
    /// Those that are notes of a scan, with their serials and times.
    scans: HashMap<String, (String, Timestamp)>,
    simulated: Option<PathBuf>,
    real: Option<PathBuf>,
    /// The files that were counted by their names, by serial.
    unread: HashMap<String, String>,
}

impl Index {
    pub fn count(&self, lot: &Lot) -> Count {
        self.tally.count(&lot.plan, self.unreadable.len())
    }

    /// The disposition's reason, and all that holds the lot.
    pub fn reasons(&self, lot: &Lot) -> Vec<String> {
        first_reasons(self.count(lot).decide(&lot.plan).1, &self.unreadable, self.tally.unresolved())
    }

    /// A record of a simulated unit, or of a real one, if the lot has any.
    pub fn example(&self, simulated: bool) -> Option<&Path> {
        if simulated { self.simulated.as_deref() } else { self.real.as_deref() }
    }

    fn note_kind(&mut self, folder: &LotFolder, file: &str, simulated: bool) {
        if simulated { &mut self.simulated } else { &mut self.real }
            .get_or_insert_with(|| folder.records().join(file));
    }

    pub(super) fn add(&mut self, folder: &LotFolder, file: String, stored: &Stored) {
        match stored {
            Stored::Record(record) => {
                self.tally.add_record(record);
                if record.verdict.is_result() {
                    self.note_kind(folder, &file, record.simulated);
                }
            }
            Stored::Note(note) => {
                self.tally.add_note(note);
                match note.says {
                    Statement::Scan => {
                        drop(self.scans.insert(file.clone(), (note.serial.clone(), note.written)))
                    }
                    Statement::Dead => self.note_kind(folder, &file, note.simulated),
                    _ => {}
                }
            }
        }
        self.files.insert(&file);
    }

    /// Returns those of the folder's files that are not yet counted, and forgets the notes of scans that have gone.
    /// If any other file has gone, it forgets everything.
    fn sort_out(&mut self, listed: Vec<String>) -> Vec<String> {
        let (counted, mut new): (Vec<_>, Vec<_>) =
            listed.into_iter().partition(|file| self.files.contains(file));
        let scans: HashSet<_> = counted.iter().filter(|file| self.scans.contains_key(*file)).collect();
        for (file, (serial, time)) in self.scans.extract_if(|file, _| !scans.contains(file)) {
            self.files.remove(&file);
            self.tally.forget(&serial, |attempt| attempt.started == time);
        }
        if counted.len() < self.files.len() {
            *self = Self::default();
            new.extend(counted);
        }
        new
    }

    /// Takes in what is new in the folder. With `each`, every new file is read and given to it.
    pub(super) fn update(
        &mut self,
        folder: &LotFolder,
        mut each: Option<&mut dyn FnMut(&Stored)>,
    ) -> Result<(), InputError> {
        let reader = Reader::new(folder);
        'listing: loop {
            let mut files = self.sort_out(folder.files()?);
            self.tally.minor_plan = folder.terms.minor_plan(&folder.lot.plan);
            self.unreadable.clear();
            files.sort_unstable();
            let mut per_unit = HashMap::<&str, usize>::new();
            files.iter().for_each(|file| *per_unit.entry(name::unit_of(file)).or_default() += 1);
            let hurried = each.is_none() && files.len() > MOST_READ_AT_ONCE;
            for file in &files {
                // A retest may set a failure aside, and its name does not say so.
                let is_alone = |named: &NamedResult| {
                    per_unit[name::unit_of(file)] == 1 && self.tally.unit(named.serial).is_none()
                };
                if let Some(named) = NamedResult::parse(file).filter(|named| hurried && is_alone(named)) {
                    self.tally.unit_mut(named.serial).add(named.attempt);
                    self.note_kind(folder, file, named.simulated);
                    self.files.insert(file);
                    self.unread.insert(named.serial.to_owned(), file.clone());
                    continue;
                }
                match reader.read(file) {
                    // The record that took its place may be newer than this listing.
                    None => continue 'listing,
                    Some(Err(problem)) => self.unreadable.push(problem.to_string()),
                    Some(Ok(stored)) => {
                        each.iter_mut().for_each(|each| each(&stored));
                        self.add(folder, file.clone(), &stored);
                    }
                }
            }
            if each.is_some() || self.files.len() <= MOST_READ_AT_ONCE {
                self.unreadable.extend(reader.strays(&self.files).iter().map(InputError::to_string));
            }
            return Ok(());
        }
    }

    /// The next update reads this unit's record, if it was counted by its name. Returns whether it was.
    pub(super) fn distrust(&mut self, serial: &str) -> bool {
        let Some(file) = self.unread.remove(serial) else { return false };
        self.files.remove(&file);
        let named = NamedResult::parse(&file).map(|named| named.attempt);
        self.tally.forget(serial, |attempt| Some(attempt) == named.as_ref());
        true
    }

    /// Whether it would give a disposition that rests on names.
    pub(super) fn needs_verifying(&self, lot: &Lot) -> bool {
        !self.unread.is_empty() && self.count(lot).decide(&lot.plan).0 != Disposition::Incomplete
    }

    pub(super) fn has_all_of(&self, files: &[String]) -> bool {
        files.len() == self.files.len() && files.iter().all(|file| self.files.contains(file))
    }
}
