//! `--bench usb`, with a simulated rig at the far end of a pseudo-terminal.

use std::process::Child;

use lcd_rig_bench::{BenchFile, BenchKind, BoardDesign, Transport};
use lcd_rig_benchmark::rp2040js::Chip;
use lcd_rig_benchmark::serial_bridge::SerialBridge;
use lcd_rig_sim::{SimTransport, Socket, Unit};
use serde_json::{Value, json};

use crate::common::*;

struct Plugged<T> {
    desk: Desk,
    bridge: SerialBridge<T>,
    file: Value,
}

impl<T: Transport> Plugged<T> {
    fn new(board: &str, spec: &str, rig: impl FnOnce(Socket) -> T) -> Self {
        let (board, socket): (&BoardDesign, _) = (board.parse().unwrap(), Socket::default());
        socket.insert(&lcd_rig_specs::load(spec).unwrap(), &Unit::default(), 1);
        socket.board().build(board, BenchFile::standard(BenchKind::Usb).options);
        let bridge = SerialBridge::new(rig(socket)).unwrap();
        Self { desk: Desk::new(), file: bridge.bench_file(board), bridge }
    }

    fn spawn(&self, line: &str) -> Child {
        self.desk.write("bench.usb.json", self.file.to_string()).spawn(line, &[])
    }

    fn run(&mut self, line: &str) -> Ran {
        let child = self.spawn(line);
        let waiting = std::thread::spawn(|| Ran::from(child));
        while !waiting.is_finished() {
            self.bridge.step().unwrap();
        }
        waiting.join().unwrap()
    }

    /// Starts a run, and returns once it has the rig at work.
    fn start_testing(&mut self) -> Child {
        let child = self.spawn("check --link-log link.log");
        while !std::fs::read_to_string(self.desk.path("link.log")).is_ok_and(|log| log.contains("exchange")) {
            self.bridge.step().unwrap();
        }
        child
    }
}

fn pico(board: &str, spec: &str) -> Option<Plugged<Chip>> {
    let image = firmware()?.with_extension("uf2");
    Some(Plugged::new(board, spec, |socket| Chip::start(&image, socket).unwrap()))
}

#[test]
fn the_uf2_file_enumerates_and_checks_a_module_on_wires() {
    let Some(mut pico) = pico("wires", "hd44780-16x2") else { return };
    let record =
        pico.run("check --bench usb --json").exits(0).says("WORKS").says("SIMULATED (bench usb)").json();
    assert_eq!(pico.bridge.rig.name(), "2e8a:000a LCDRIGE66144780ABCDEF1");
    let facts =
        [&record["profile"], &record["simulated"], &record["bench"]["kind"], &record["bench"]["board"]];
    assert_eq!(json!(facts), json!(["check", true, "usb", "wires"]));
    assert!(pico.desk.read("runs", "report.html").contains("No physical module was tested"));
}

#[test]
#[ignore = "a minute on the slower emulator; the test above takes the same path"]
fn the_uf2_file_inspects_a_module_on_the_breadboard() {
    let Some(mut pico) = pico("breadboard", "acm1602u") else { return };
    let record = pico.run("qualify acm1602u --profile inspect --bench usb --json").exits(0).json();
    assert_eq!(json!([&record["verdict"], &record["simulated"]]), json!(["pass", true]));
}

#[test]
fn a_host_gets_no_answer_that_was_meant_for_the_one_before() {
    let Some(mut pico) = pico("wires", "hd44780-16x2") else { return };
    pico.run("selftest --occupied").exits(0).says("board wires");
    pico.run("selftest --occupied --board breadboard").exits(3).says("give --board wires");
    pico.run("selftest --occupied").exits(0);
}

#[test]
fn a_board_that_cannot_say_what_it_is_is_not_guessed() {
    for board in ["wires", "breadboard", "1"] {
        let Some(mut pico) = pico(board, "acm1602u") else { return };
        pico.file.as_object_mut().unwrap().remove("board");
        pico.run("qualify acm1602u").exits(3).says("give --board wires, breadboard or 1");
    }
}

#[test]
fn a_busy_port_and_a_pulled_cable_are_bench_errors() {
    let Some(mut pico) = pico("wires", "hd44780-16x2") else { return };
    let first = pico.start_testing();
    pico.desk.run("check").exits(3).says("is busy: wait for the other lcd-rig");
    drop(pico.bridge);
    Ran::from(first).exits(3).says("the USB cable was unplugged").says("Nothing is known about the module");
}

#[test]
fn firmware_from_another_build_is_refused() {
    let mut other = Plugged::new("1", "acm1602u", |socket| SimTransport::new(&socket));
    other.run("qualify acm1602u").exits(3).says("was not built with this lcd-rig").says("BOOTSEL");
}

#[test]
fn a_port_with_no_rig_behind_it_is_named() {
    let mut mute = Plugged::new("1", "acm1602u", |socket| SimTransport::new(&socket));
    mute.file["link_timeout"] = "1 s".into();
    Ran::from(mute.spawn("check")).exits(3).says("answers as a rig");
    mute.file["simulated"] = false.into();
    Ran::from(mute.spawn("check")).exits(3).says("its records will read as real");
    mute.file["port"] = "bench.usb.json".into();
    Ran::from(mute.spawn("check")).exits(3).says("cannot be opened as a serial port");
    mute.file["port"] = "E6614103".into();
    Ran::from(mute.spawn("check")).exits(3).says("no port or Pico is called \"E6614103\"");
    Ran::from(mute.spawn("check --unit unit.json")).exits(2).says("use --bench sim or emu");
}
