//! Whether a file in `records/` may count for this lot.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::fs;
use std::path::Path;

use lcd_rig_record::{LotMark, Profile, Record};
use lcd_rig_specs::input::{self, InputError};

use super::name_set::NameSet;
use super::{LotFolder, name};
use crate::note::{NOTE_FORMAT, Note};

/// In bytes. A rejection's note may name thousands of units.
const MAX_SIZE: u64 = 32 << 20;

#[derive(Debug)]
pub(super) enum Stored {
    Record(Box<Record>),
    Note(Box<Note>),
}

pub(super) struct Reader<'a> {
    folder: &'a LotFolder,
    mark: LotMark,
    /// The lots beside this one, by the names of their records.
    neighbours: OnceCell<HashMap<String, Vec<Neighbour>>>,
}

#[derive(Clone)]
struct Neighbour {
    name: String,
    started: jiff::Timestamp,
}

impl<'a> Reader<'a> {
    pub fn new(folder: &'a LotFolder) -> Self {
        Self { folder, mark: folder.mark(), neighbours: OnceCell::new() }
    }

    /// `None` if the file has gone, as a scan's note does when its record is stored.
    pub fn read(&self, file: &str) -> Option<Result<Stored, InputError>> {
        let path = self.folder.records().join(file);
        Some(self.check(file, &path))
            .filter(|read| read.is_ok() || !name::is_note(file) || path.symlink_metadata().is_ok())
    }

    /// This lot's files that were copied to the wrong place in its folder, and that `records/` lacks.
    pub fn strays(&self, counted: &NameSet) -> Vec<InputError> {
        let (mut folders, mut strays) = (vec![self.folder.path.clone()], Vec::new());
        while let Some(folder) = folders.pop() {
            let is_in_place = folder == self.folder.records();
            for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
                let file = entry.file_name().to_string_lossy().into_owned();
                if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    if !file.starts_with('.') {
                        folders.push(entry.path());
                    }
                } else if !is_in_place
                    && name::is_stored(&file)
                    && !counted.contains(&file)
                    && self.check(&file, &entry.path()).is_ok()
                {
                    strays.push(entry.path());
                }
            }
        }
        strays.sort();
        let why = format!(
            "it is this lot's, and is in the wrong folder: move it into {}",
            self.folder.records().display()
        );
        strays.iter().map(|path| InputError::new(path, &why)).collect()
    }

    fn check(&self, file: &str, path: &Path) -> Result<Stored, InputError> {
        let text = input::read_text(path, MAX_SIZE)?;
        let (stored, stranger) = if name::is_note(file) {
            input::refuse_newer(&text, path, NOTE_FORMAT)?;
            let note: Note = input::parse_json(&text, path)?;
            let stranger = self.other_lot(&note.lot);
            (Stored::Note(Box::new(note)), stranger)
        } else {
            let record = Record::parse(&text, path)?;
            let stranger = self.stranger(file, &record);
            (Stored::Record(Box::new(record)), stranger)
        };
        if let Some(why) = stranger {
            return Err(InputError::new(path, format!("{why}: move it out of the lot")));
        }
        if !name::vouches_for(file, &text) {
            let why = "its name does not hold the hash of its contents. It was edited or renamed: restore it from a copy";
            return Err(InputError::new(path, why));
        }
        Ok(stored)
    }

    fn other_lot(&self, mark: &LotMark) -> Option<String> {
        (*mark != self.mark).then(|| match mark.name == self.mark.name {
            true => format!(
                "it belongs to another lot named {}, which was started apart or on other terms",
                mark.name
            ),
            false => format!("it belongs to lot {}", mark.name),
        })
    }

    /// Why a record is not this lot's, if it is not.
    fn stranger(&self, file: &str, record: &Record) -> Option<String> {
        let LotFolder { lot, terms, .. } = self.folder;
        let elsewhere = match &record.lot {
            Some(mark) => self.other_lot(mark),
            None if lot.format > 1 => Some("it was not made for this lot".to_owned()),
            None => self.shared(file, record),
        };
        elsewhere.or_else(|| {
            let why = match &record.serial {
                _ if record.profile == Profile::Check => {
                    Some("it is a check, which judges nothing by the datasheet")
                }
                None => Some("it has no serial"),
                _ if record.spec_used != lot.spec => Some("it was made with another spec than the lot's"),
                _ => terms.unmet_by(record),
            };
            why.map(str::to_owned)
        })
    }

    /// A record of a format 1 lot names no lot. One that two such lots hold is of neither, unless
    /// it is older than the other.
    fn shared(&self, file: &str, record: &Record) -> Option<String> {
        let holders = self.neighbours.get_or_init(|| self.find_neighbours()).get(file)?;
        let rival = holders.iter().find(|other| other.started <= record.started)?;
        Some(format!("lot {} has it too, and it cannot count for both. If it is that lot's", rival.name))
    }

    fn find_neighbours(&self) -> HashMap<String, Vec<Neighbour>> {
        let mut holders = HashMap::<_, Vec<_>>::new();
        let own = &self.folder.lot;
        let others = self
            .folder
            .path
            .parent()
            .into_iter()
            .flat_map(super::lots_in)
            .filter_map(|path| LotFolder::at(path).ok());
        for other in others.filter(|other| {
            other.lot.format == 1 && other.lot.started != own.started && other.lot.spec == own.spec
        }) {
            let neighbour = Neighbour { name: other.lot.name.clone(), started: other.lot.started };
            other
                .files()
                .into_iter()
                .flatten()
                .for_each(|file| holders.entry(file).or_default().push(neighbour.clone()));
        }
        holders
    }
}
