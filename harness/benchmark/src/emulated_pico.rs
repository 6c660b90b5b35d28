//! `cargo xtask pico`: the UF2 file on rp2040js, behind a serial port, for trying `--bench usb` with no Pico.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use lcd_rig_bench::BoardDesign;
use lcd_rig_benchmark::rp2040js::Chip;
use lcd_rig_benchmark::serial_bridge::SerialBridge;
use lcd_rig_sim::{Socket, Unit};

use crate::speed::beside;

/// Run rig-firmware.uf2 on an emulated Pico behind a serial port, with a simulated module, until Ctrl-C
#[derive(clap::Parser)]
#[command(name = "cargo xtask pico", after_help = "Example:\n  cargo xtask pico breadboard acm1602u")]
pub struct EmulatedPico {
    /// wires, breadboard or 1
    board: &'static BoardDesign,
    /// The module on its wires
    #[arg(default_value = "hd44780-16x2")]
    spec: String,
    /// The simulated unit [default: a healthy one]
    #[arg(long, value_name = "FILE")]
    unit: Option<PathBuf>,
    /// The bench file to write
    #[arg(long, value_name = "FILE", default_value = "bench.emulated-pico.json")]
    file: PathBuf,
}

impl EmulatedPico {
    pub fn run(self) -> Result<()> {
        let (spec, socket, parts) =
            (lcd_rig_specs::load(&self.spec)?, Socket::default(), self.board.parts.unwrap_or_default());
        ensure!(
            parts == Default::default(),
            "{} has I2C parts, and this emulator has none",
            self.board.title
        );
        let unit = self.unit.map(|path| Unit::load(&path, &spec)).transpose()?;
        socket.insert(&spec, &unit.unwrap_or_default(), 1);
        socket.board().build(self.board, parts);
        let mut bridge = SerialBridge::new(Chip::start(&beside("rig-firmware.uf2")?, socket)?)?;
        bridge.step()?;
        let (text, file) = (format!("{:#}\n", bridge.bench_file(self.board)), self.file.display());
        std::fs::write(&self.file, text).with_context(|| format!("{file} cannot be written"))?;
        println!("An emulated Pico has enumerated as {}. Use it with --bench {file}", bridge.rig.name());
        loop {
            bridge.step()?;
        }
    }
}
