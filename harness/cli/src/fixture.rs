//! The bench of `lot inspect` and `station`, and the simulated units that go into it.

use std::path::{Path, PathBuf};

use lcd_rig_bench::{Bench, BenchError, BenchFile};
use lcd_rig_sim::Unit;
use lcd_rig_specs::Spec;
use lcd_rig_specs::input::InputError;
use lcd_rig_station::Fixture;

use crate::bench::Station;
use crate::exit::Failure;

/// For the station's demonstration, as unit files that suit every spec. The first leaves it to `--units`.
const EXAMPLES: [(&str, &str); 8] = [
    ("Healthy", "{}"),
    ("A dead dot", r#"{"faults": [{"kind": "dot_stuck", "dot": [17, 4]}]}"#),
    ("A missing line", r#"{"faults": [{"kind": "open_common", "dot": [0, 2]}]}"#),
    ("Bridged data lines", r#"{"faults": [{"kind": "bridge", "lines": ["DB1", "DB2"], "wired": "and"}]}"#),
    ("A slow enable", r#"{"timing_ns": {"enable_pulse_width": 480}}"#),
    ("Dead", r#"{"faults": [{"kind": "absent"}]}"#),
    ("Glare on the glass", r#"{"camera": {"glare": {"at": [0.7, 0.4], "radius_mm": 6, "strength": 3}}}"#),
    ("Low contrast", r#"{"faults": [{"kind": "low_contrast"}]}"#),
];

pub struct LotFixture<'a> {
    pub station: &'a Station,
    units: Option<PathBuf>,
    example: usize,
    /// Attached once, and again only after it has failed.
    bench: Option<Box<dyn Bench>>,
}

impl<'a> LotFixture<'a> {
    /// `units` is the folder of `--units`.
    pub fn new(station: &'a Station, units: Option<&Path>) -> Result<Self, Failure> {
        station.only_simulated("--units", units.is_some())?;
        if let Some(units) = units.filter(|units| !units.is_dir()) {
            return Err(InputError::new(units, "no such folder: check --units").into());
        }
        Ok(Self { station, units: units.map(Path::to_owned), example: 0, bench: None })
    }

    /// The simulated unit of a serial. A serial that could not be a file's name has no file.
    pub fn unit(&self, spec: &Spec, serial: &str) -> Result<Unit, InputError> {
        if let Some((name, file)) = EXAMPLES.get(self.example).filter(|_| self.example > 0) {
            return Unit::parse(file, name.as_ref(), spec);
        }
        let name = format!("{serial}.json");
        let folder =
            self.units.as_ref().filter(|_| Path::new(&name).file_name().is_some_and(|file| *file == *name));
        let path = folder.map(|folder| folder.join(name)).filter(|path| path.exists());
        path.map_or(Ok(Unit::default()), |path| Unit::load(&path, spec))
    }
}

impl Fixture for LotFixture<'_> {
    fn file(&self) -> &BenchFile {
        &self.station.file
    }

    fn seat(&mut self, spec: &Spec, serial: &str, seed: u64) -> Result<(), InputError> {
        self.station.socket.insert(spec, &self.unit(spec, serial)?, seed);
        Ok(())
    }

    fn bench(&mut self) -> Result<&mut dyn Bench, BenchError> {
        let bench = self.bench.take().map_or_else(|| self.station.open(), Ok)?;
        Ok(&mut **self.bench.insert(bench))
    }

    fn detach(&mut self) {
        self.bench = None;
    }

    fn examples(&self) -> Vec<&'static str> {
        let mut names = EXAMPLES.map(|(name, _)| name);
        if self.units.is_some() {
            names[0] = "As its file says";
        }
        if self.station.has_socket() { names.into() } else { Vec::new() }
    }

    fn choose_example(&mut self, example: usize) {
        self.example = example;
    }
}
