//! The benches that run the firmware: `emu`, `probe` and `usb`.

use std::cell::OnceCell;
use std::path::Path;
use std::time::Duration;

use lcd_rig_bench::probe::{self, Connection, Ending, Image, Log, Target};
use lcd_rig_bench::{Bench, BenchError, BenchKind};
use lcd_rig_sim::emu::Emulator;
use lcd_rig_specs::input::printable;

use crate::bench::Station;

const LONGEST_TESTS: Duration = Duration::from_secs(10);

/// A debug probe, virtual or real.
#[derive(Debug, Default)]
pub struct DebugProbe {
    emulator: OnceCell<Emulator>,
}

impl DebugProbe {
    fn connect(&self, Station { file, socket, .. }: &Station) -> Result<Connection, BenchError> {
        match file.bench {
            BenchKind::Probe => probe::open_hardware(file),
            _ => Ok(self.emulator.get_or_init(|| Emulator::new(socket, file)).connect()),
        }
    }

    /// Starts the rig's firmware.
    pub fn open(
        &self,
        station: &Station,
        firmware: &Path,
        show_log: bool,
    ) -> Result<Box<dyn Bench>, BenchError> {
        if station.file.bench == BenchKind::Usb {
            return Ok(Box::new(lcd_rig_bench::usb::open(&station.file)?));
        }
        let log = || -> Log {
            if show_log { Box::new(|line| note!("rig: {}", printable(line))) } else { Box::new(|_| ()) }
        };
        let connect = || Ok((self.connect(station)?, log()));
        Ok(Box::new(probe::open_patiently(connect, &station.file, firmware)?))
    }

    /// Runs a defmt-test image and prints its log. Returns whether the tests passed.
    pub fn run_tests(&self, station: &Station, image: &Path) -> Result<bool, BenchError> {
        let (connection, image) = (self.connect(station)?, Image::read(image)?);
        let log = Box::new(|line: &str| say!("{}", printable(line)));
        let mut target = Target::start(connection, &station.file, image, log)?;
        Ok(target.run_to_end(LONGEST_TESTS)? == Ending::Success)
    }
}
