//! Released paths of what other crates now hold. New code does not use them.

pub use lcd_rig_record::files;

/// Use [`lcd_rig_audit`].
pub mod audit {
    use std::io::Write;
    use std::path::Path;

    pub use lcd_rig_audit::{ChannelMap, SampleRate};
    use lcd_rig_reports::audit::Audit;
    use lcd_rig_specs::Spec;
    use lcd_rig_specs::input::InputError;

    #[derive(Clone, Debug, Default)]
    pub struct Options {
        pub map: ChannelMap,
        pub sample_rate: Option<SampleRate>,
    }

    pub fn audit(
        spec: &Spec,
        path: &Path,
        options: &Options,
        traffic: &mut dyn Write,
    ) -> Result<Audit, InputError> {
        let Options { map, sample_rate } = options.clone();
        let options = lcd_rig_audit::Options { map, sample_rate, ..Default::default() };
        lcd_rig_audit::audit(spec, path, &options, traffic).map(Audit)
    }
}

/// Use [`lcd_rig_lot`].
pub mod lot {
    use std::io;
    use std::path::{Path, PathBuf};

    pub use lcd_rig_lot::{
        Aql, Index, InspectionLevel as Level, NextSeverity as Advice, Past, advise, clean_serial, plan,
    };
    use lcd_rig_lot::{Attempt, History, ListOptions, Lot, SerialList, Terms};
    use lcd_rig_record::Record;
    use lcd_rig_reports::lot::LotReport;
    use lcd_rig_specs::input::InputError;

    pub fn read_serials(path: &Path) -> Result<Vec<String>, InputError> {
        SerialList::read(path, ListOptions::default()).map(|list| list.serials)
    }

    #[derive(Debug)]
    pub struct LotFolder {
        pub path: PathBuf,
        pub lot: Lot,
    }

    impl LotFolder {
        fn of(folder: lcd_rig_lot::LotFolder) -> Self {
            Self { path: folder.path, lot: folder.lot }
        }

        /// The lot's terms are on the disk only.
        fn folder(&self) -> lcd_rig_lot::LotFolder {
            let terms =
                lcd_rig_lot::LotFolder::at(self.path.clone()).map(|folder| folder.terms).unwrap_or_default();
            lcd_rig_lot::LotFolder { path: self.path.clone(), lot: self.lot.clone(), terms }
        }

        pub fn path_of(out: &Path, name: &str) -> PathBuf {
            lcd_rig_lot::LotFolder::path_of(out, name)
        }

        pub fn create(out: &Path, lot: Lot) -> io::Result<Self> {
            lcd_rig_lot::LotFolder::create(out, lot, Terms::default()).map(Self::of)
        }

        pub fn open(out: &Path, name: &str) -> Result<Self, InputError> {
            lcd_rig_lot::LotFolder::open(out, name).map(Self::of)
        }

        pub fn store(&self, record: &Record, index: &mut Index) -> io::Result<()> {
            self.folder().store(record, index)
        }

        pub fn is_current(&self, index: &Index) -> bool {
            self.folder().is_current(index)
        }

        pub fn index(&self, verify: bool) -> Result<Index, InputError> {
            self.folder().index(verify)
        }

        pub fn trusted(&self, index: Index) -> Result<Index, InputError> {
            self.folder().trusted(index)
        }

        pub fn attempts(&self, index: &Index, serial: &str) -> Vec<Attempt> {
            index.tally.unit(serial).map(|unit| unit.attempts().to_vec()).unwrap_or_default()
        }

        pub fn report(&self) -> Result<LotReport, InputError> {
            self.folder().report().map(LotReport)
        }

        pub fn history(out: &Path, supplier: &str, part: &str) -> Result<(Vec<Past>, bool), InputError> {
            History::of(out, supplier, part).map(|history| (history.lots, history.simulated))
        }
    }
}
