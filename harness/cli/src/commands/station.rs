//! `station`: serves the operator's page.

use std::path::PathBuf;

use super::Operator;
use crate::bench::BenchArgs;
use crate::camera::CameraArgs;
use crate::exit::{CommandResult, Failure};
use crate::folders::Out;

/// Serve a page for inspecting lots, to a browser on this computer. Ctrl-C stops it
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  lcd-rig station
  lcd-rig station --bench probe --out /mnt/inspection")]
pub struct Serve {
    /// 0 picks a free one
    #[arg(long, value_name = "N", default_value_t = 4478)]
    port: u16,
    /// Simulate the serial S with DIR/S.json; a serial with no file is a healthy unit
    #[arg(long, value_name = "DIR")]
    units: Option<PathBuf>,
    #[command(flatten)]
    camera: CameraArgs,
    #[command(flatten)]
    bench: BenchArgs,
    #[command(flatten)]
    operator: Operator,
    #[command(flatten)]
    out: Out,
}

impl Serve {
    #[cfg(not(feature = "station"))]
    pub fn run(self) -> CommandResult {
        Err(Failure::usage(
            "this lcd-rig was built without its `station` feature: build it with the default features",
        ))
    }

    #[cfg(feature = "station")]
    pub fn run(self) -> CommandResult {
        use lcd_rig_sim::SimCamera;
        use lcd_rig_station::web::{Server, Setup};

        use crate::exit::Exit;
        use crate::fixture::LotFixture;
        use crate::{console, interrupt};

        let station = self.bench.station()?;
        let fixture = LotFixture::new(&station, self.units.as_deref())?;
        self.camera.open(&station)?;
        let camera = || match self.camera.open(&station) {
            Ok(None) if station.has_socket() => Some(Box::new(SimCamera::above(&station.socket)) as _),
            named => named.ok().flatten(),
        };
        lcd_rig_record::files::create_folders(&self.out.out)
            .map_err(|error| Failure::writing(&self.out.out, &error))?;
        let server = Server::listen(self.port, &self.out.out).map_err(|error| {
            Failure::usage(format!(
                "port {} cannot be used ({error}): stop the station that has it, or give another --port",
                self.port
            ))
        })?;
        interrupt::catch();
        say!("{}", server.address());
        if let Some(notice) = station.notice() {
            note!("{notice}");
        }
        note!("Open that address in a browser on this computer. Ctrl-C stops the station.");
        if console::lost_output().is_none() {
            server.run(
                fixture,
                Setup { operator: self.operator.name(), camera: &camera, must_stop: interrupt::requested },
            );
        }
        Ok(Exit::Interrupted)
    }
}
