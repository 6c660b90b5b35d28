//! The real images, loaded by the real link code, on the emulated chip.

use std::io::Write;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use lcd_rig_bench::probe::{self, Ending, Image, Target};
use lcd_rig_bench::{Bench, BenchError, BenchFile, BenchKind, Link};
use lcd_rig_core::HOST_SILENCE;
use lcd_rig_core::burst::{CycleTiming, Knob};
use lcd_rig_core::bus::{Controller, Controllers, Line, Lines, Register};
use lcd_rig_core::fixture::{Options, PinMap, Revision};
use lcd_rig_core::protocol::{Config, Observation, Op, Pace, Stop, Value};
use lcd_rig_core::units::{Micros, Millivolts, Ticks};
use lcd_rig_sim::emu::Emulator;
use lcd_rig_sim::{Condition, Group, Picos, Socket, StuckBus, Unit};
use rstest::rstest;

/// `cargo xtask test` builds the images and names their folder. Without it the test says that it was skipped.
macro_rules! image {
    ($name:literal) => {
        match std::env::var_os("LCD_RIG_IMAGES") {
            Some(folder) => PathBuf::from(folder).join($name),
            None => {
                return drop(writeln!(
                    std::io::stderr(),
                    "SKIPPED: a firmware test needs the images that `cargo xtask test` builds"
                ))
            }
        }
    };
}

const SAFE: CycleTiming = CycleTiming {
    cycle: Ticks(280),
    pulse: Ticks(120),
    address_setup: Ticks(40),
    address_hold: Ticks(40),
    data_setup: Ticks(80),
    data_hold: Ticks(40),
    sample: Ticks(110),
};
const POWER: Op = Op::PowerOn { supply: Millivolts(5000), wait: Micros(11_000) };

fn spec() -> lcd_rig_specs::Spec {
    lcd_rig_specs::load("acm1602u").unwrap()
}

struct Rig {
    socket: Socket,
    emulator: Emulator,
    file: BenchFile,
}

impl Rig {
    fn empty() -> Self {
        Self::built_as(BenchFile::standard(BenchKind::Emu))
    }

    fn built_as(file: BenchFile) -> Self {
        let socket = Socket::default();
        Self { emulator: Emulator::new(&socket, &file), socket, file }
    }

    fn open(&self, image: &std::path::Path) -> Result<Link<Target>, BenchError> {
        probe::open(self.emulator.connect(), &self.file, image, Box::new(|_| ()))
    }

    /// With a module in the socket, powered, and a line high.
    fn live(&self, image: &std::path::Path) -> Link<Target> {
        self.socket.insert(&spec(), &Unit::default(), 1);
        let mut link = self.open(image).unwrap();
        assert!(self.socket.board().is_safe());
        let hold_off = Default::default();
        let config = Config {
            safe: SAFE,
            deadline: Micros(5000),
            counter_lag: Micros(8),
            hold_off,
            low_nibble_first: Controllers::NONE,
        };
        let select = Op::Select(Controllers::only(Controller::One));
        let levels = link
            .exchange(&[Op::Configure(config), select, POWER, Op::Drive(Lines(0x1A5)), Op::Sense])
            .unwrap();
        assert_eq!(levels, [Observation::Levels(Lines(0x1A5))]);
        assert!(!self.socket.board().is_safe());
        link
    }

    fn assert_safe(&self) {
        let board = self.socket.board();
        assert!(board.is_safe() && !board.drove_unpowered());
    }

    fn run_tests(&self, image: &std::path::Path) -> (Ending, String) {
        let log = Arc::new(Mutex::new(String::new()));
        let lines = log.clone();
        let keep = Box::new(move |line: &str| lines.lock().unwrap().extend([line, "\n"]));
        let mut target =
            Target::start(self.emulator.connect(), &self.file, Image::read(image).unwrap(), keep).unwrap();
        let ending = target.run_to_end(Duration::from_secs(3)).unwrap();
        (ending, log.lock().unwrap().clone())
    }
}

#[derive(Clone, Default)]
struct Tape(Arc<Mutex<Vec<u8>>>);

impl Write for Tape {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }
    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// Runs ops, and returns each edge of the module's pins with its time at the RP2040's pad.
fn record(rig: &Rig, link: &mut Link<Target>, ops: &[Op]) -> Vec<(Line, bool, Picos)> {
    let tape = Tape::default();
    rig.socket.board().start_waveform(Box::new(tape.clone())).unwrap();
    link.exchange(ops).unwrap();
    rig.socket.board().finish_waveform().unwrap();
    let bytes = tape.0.lock().unwrap();
    let mut parser = vcd::Parser::new(&bytes[..]);
    let header = parser.parse_header().unwrap();
    let (mut now, mut edges) = (0, Vec::new());
    for command in parser {
        match command.unwrap() {
            vcd::Command::Timestamp(time) => now = time as i64 * 100,
            vcd::Command::ChangeScalar(code, value) if now > 0 => {
                let has_code = |line: &Line| header.find_var(&["module", line.name()]).unwrap().code == code;
                let Some(line) = Line::ALL.into_iter().find(has_code) else { continue };
                let group = if line.is_data() {
                    Group::Data
                } else if line.enables().is_some() {
                    Group::Enable
                } else {
                    Group::Address
                };
                edges.push((line, value == vcd::Value::V1, Picos(now) - group.delay()));
            }
            _ => {}
        }
    }
    edges
}

#[test]
fn the_on_target_tests_pass() {
    let rig = Rig::empty();
    let (ending, log) = rig.run_tests(&image!("on_target.elf"));
    let _ = write!(std::io::stderr(), "on-target log, from the emulator:\n{log}");
    assert_eq!(ending, Ending::Success);
    assert!(log.contains("(7/7) running") && log.contains("all tests passed!"), "{log}");
    rig.assert_safe();
}

#[test]
fn a_failing_on_target_test_fails_the_run_and_its_panic_leaves_the_safe_state() {
    let rig = Rig::empty();
    let (ending, log) = rig.run_tests(&image!("deliberate_failure.elf"));
    assert!(
        matches!(ending, Ending::Failure(last) if last.contains("panic at tests/deliberate_failure.rs")),
        "{log}"
    );
    assert!(log.contains("the lines are at 0xfff") && !log.contains("all tests passed"), "{log}");
    rig.assert_safe();
}

#[test]
fn every_pair_of_edges_is_exact_to_the_tick_from_minus_to_plus_40_ns() {
    let (image, rig) = (image!("rig-firmware.elf"), Rig::empty());
    let mut link = rig.live(&image);
    // A module that saw the late R/W as a read would fight the rig for the bus.
    let slow = Unit::parse(
        r#"{"timing_ns": {"address_setup": -100, "address_hold": -100}}"#,
        "unit".as_ref(),
        &spec(),
    )
    .unwrap();
    rig.socket.insert(&spec(), &slow, 1);
    link.exchange(&[Op::Wait(Micros(11_000))]).unwrap();
    assert_eq!((rig.emulator.operating_point(), link.info().budget.tick.0), ((1150, 200_000_000), 5.0));
    for ticks in -8..=8 {
        let (offset, with) = (Picos::nanos(5) * ticks.into(), |knob| SAFE.with(knob, Ticks(ticks)));
        // For each case: two edges, as a line and whether it becomes valid or stops being so.
        for (timing, first, second) in [
            (with(Knob::AddressSetup), (Line::Rs, true), (Line::E1, true)),
            (with(Knob::AddressHold), (Line::E1, false), (Line::Rs, false)),
            (with(Knob::DataSetup), (Line::Db0, true), (Line::E1, false)),
            (with(Knob::DataHold), (Line::E1, false), (Line::Db0, false)),
            (SAFE.with(Knob::DataSetup, SAFE.pulse + Ticks(ticks)), (Line::Db0, true), (Line::E1, true)),
            (
                SAFE.with(Knob::DataHold, SAFE.address_hold + Ticks(ticks)),
                (Line::Rs, false),
                (Line::Db0, false),
            ),
        ] {
            let write =
                Op::Write { register: Register::Data, value: Value::Fixed(0xFF), pace: Pace::Stressed };
            let edges =
                record(&rig, &mut link, &[Op::Ready, Op::Drive(Lines::NONE), Op::Stress(timing), write]);
            let last = |wanted: (Line, bool)| {
                edges.iter().rev().find(|(line, high, _)| (*line, *high) == wanted).unwrap().2
            };
            assert_eq!(last(second) - last(first), offset, "{timing:?}");
        }
    }
}

/// The board's loop is 11.6 ns on the data lines, so the third tick is the first to see an edge.
#[test]
fn the_sample_point_is_exact_to_the_tick() {
    let (image, rig) = (image!("rig-firmware.elf"), Rig::empty());
    let mut link = rig.live(&image);
    for ticks in -8..=8 {
        let reply = link
            .exchange(&[
                Op::Stress(SAFE.with(Knob::Sample, Ticks(ticks))),
                Op::Echo(Value::Fixed(0xC3)),
                Op::Report,
            ])
            .unwrap();
        assert!(
            matches!(&reply[0], Observation::Summary(_, summary) if summary.mismatched == u32::from(ticks < 3)),
            "{ticks}: {reply:?}"
        );
    }
}

/// The KS0066 needs half a clock, 2.63 us at 190 kHz, from its flag clearing to the next fall of E.
#[test]
fn half_a_clock_passes_between_the_last_poll_and_the_next_instruction() {
    let (image, rig) = (image!("rig-firmware.elf"), Rig::empty());
    let mut link = rig.live(&image);
    let short = Op::Write { register: Register::Data, value: Value::Fresh, pace: Pace::Stressed };
    for last in [Op::Data(1), Op::ExpectData(1), short] {
        let edges =
            record(&rig, &mut link, &[Op::Stress(SAFE.with(Knob::Pulse, Ticks(50))), Op::Data(0), last]);
        let enable: Vec<_> =
            edges.iter().rev().filter(|(line, ..)| *line == Line::E1).map(|(.., at)| *at).collect();
        let sampled = enable[3] + Picos::nanos(5) * SAFE.sample.0.into();
        assert!(enable[0] - sampled >= Picos::nanos(2630), "{:?}", enable[0] - sampled);
    }
}

#[test]
fn a_normal_end_is_safe() {
    let (image, rig) = (image!("rig-firmware.elf"), Rig::empty());
    rig.live(&image).exchange(&[Op::PowerOff]).unwrap();
    rig.assert_safe();
}

#[test]
fn a_vanished_host_leaves_the_safe_state_and_a_late_request_is_refused() {
    let (image, rig) = (image!("rig-firmware.elf"), Rig::empty());
    let mut link = rig.live(&image);
    rig.emulator.run_for(Duration::from_micros(HOST_SILENCE.0.into()) - Duration::from_millis(100));
    assert!(!rig.socket.board().is_safe());
    rig.emulator.run_for(Duration::from_millis(110));
    rig.assert_safe();
    assert!(matches!(link.exchange(&[Op::Sense]), Err(BenchError::Stopped(Stop::Unpowered))));
}

#[rstest]
fn an_overcurrent_leaves_the_safe_state(#[values(false, true)] between_requests: bool) {
    let (image, rig) = (image!("rig-firmware.elf"), Rig::empty());
    let mut link = rig.live(&image);
    rig.socket.board().short_supply();
    if between_requests {
        rig.emulator.run_for(Duration::from_millis(7));
        rig.assert_safe();
    }
    assert!(matches!(
        link.exchange(&[Op::Wait(Micros(50_000))]),
        Err(BenchError::Stopped(Stop::Overcurrent))
    ));
    rig.assert_safe();
}

#[test]
fn a_hard_fault_leaves_the_safe_state_and_is_reported() {
    let (image, rig) = (image!("rig-firmware.elf"), Rig::empty());
    let mut link = rig.live(&image);
    rig.emulator.derail();
    let error = link.exchange(&[Op::Sense]).unwrap_err();
    assert!(matches!(&error, BenchError::Crashed(log) if log.contains("hard fault at")), "{error}");
    rig.assert_safe();
}

#[test]
fn the_watchdog_leaves_the_safe_state_when_the_core_stops() {
    let (image, rig) = (image!("rig-firmware.elf"), Rig::empty());
    let _link = rig.live(&image);
    rig.emulator.halt();
    rig.emulator.run_for(Duration::from_millis(490));
    assert!(!rig.socket.board().is_safe());
    rig.emulator.run_for(Duration::from_millis(20));
    rig.assert_safe();
}

#[rstest]
#[case::unplugged(Emulator::unplug_probe, "the link to the rig was lost")]
#[case::reset(Emulator::reset, "the rig stopped answering")]
fn a_lost_rig_is_a_bench_error_and_can_be_attached_again(
    #[case] mishap: fn(&Emulator),
    #[case] message: &str,
) {
    let (image, rig) = (image!("rig-firmware.elf"), Rig::empty());
    let mut link = rig.live(&image);
    mishap(&rig.emulator);
    let error = link.exchange(&[Op::Sense]).unwrap_err().to_string();
    assert!(error.contains(message), "{error}");
    drop(link);
    rig.live(&image).exchange(&[Op::PowerOff]).unwrap();
    rig.assert_safe();
}

#[test]
fn another_pin_map_and_a_bare_board_work() {
    let pins = PinMap { sense: 0, data: 8, enable: 17, address: 19, power: 28, fault: 21, sense_select: 22 };
    let (image, rig) = (
        image!("rig-firmware.elf"),
        Rig::built_as(BenchFile { pins, options: Options::default(), ..BenchFile::standard(BenchKind::Emu) }),
    );
    let reply = rig.live(&image).exchange(&[
        Op::Data(b'p'),
        Op::Command(0x80),
        Op::Keep { register: Register::Data, pace: Pace::Polled },
    ]);
    assert_eq!(reply.unwrap(), [Observation::Byte(Controller::One, b'p')]);
}

#[test]
fn each_failure_to_open_says_what_to_check() {
    let (image, tests) = (image!("rig-firmware.elf"), image!("on_target.elf"));
    let refusal = |rig: &Rig, image: &std::path::Path| rig.open(image).unwrap_err().to_string();
    assert!(refusal(&Rig::empty(), &image.with_extension("gone")).contains("cargo xtask firmware"));
    assert!(refusal(&Rig::empty(), &tests).contains("wrong firmware (the image is some other program)"));
    assert!(refusal(&Rig::empty(), &std::env::current_exe().unwrap()).contains("wrong firmware"));

    let no_target = Rig::empty();
    no_target.emulator.cut_swd();
    assert!(refusal(&no_target, &image).contains("check the Pico's power and the SWCLK"));

    let mut no_dac = Rig::built_as(BenchFile {
        options: Options { current_sense: true, adjustable_supply: false },
        ..BenchFile::standard(BenchKind::Emu)
    });
    (no_dac.file.options, no_dac.file.board) = (Options::ALL, Some(Revision::One));
    assert!(refusal(&no_dac, &image).contains("did not answer on I2C"));
}

#[rstest]
#[case(StuckBus::SdaLow, false)]
#[case(StuckBus::SclLow, false)]
#[case(StuckBus::MidByte, true)]
fn a_stuck_i2c_bus_is_cleared_or_named(
    #[case] stuck: StuckBus,
    #[case] clears: bool,
    #[values(false, true)] at_first: bool,
) {
    let (image, rig) = (image!("rig-firmware.elf"), Rig::empty());
    let stick = || rig.socket.board().set_condition(Condition { i2c: Some(stuck), ..Condition::default() });
    if at_first {
        stick();
    }
    let powered = rig.open(&image).and_then(|mut link| {
        stick();
        link.exchange(&[POWER, Op::PowerOff])
    });
    assert_eq!(
        powered.map_err(|error| matches!(error, BenchError::Stopped(Stop::BusStuck))),
        if clears { Ok(vec![]) } else { Err(true) }
    );
    rig.assert_safe();
}

#[rstest]
#[case(Revision::One, Revision::Two)]
#[case(Revision::Two, Revision::One)]
fn a_bench_file_for_the_other_board_is_refused(#[case] built: Revision, #[case] described: Revision) {
    let mut rig = Rig::built_as(BenchFile { board: Some(built), ..BenchFile::standard(BenchKind::Emu) });
    rig.file.board = Some(described);
    assert!(matches!(rig.open(&image!("rig-firmware.elf")), Err(BenchError::WrongBoard { .. })));
}

#[test]
fn a_real_benchs_file_finds_its_board_and_keeps_its_calibration_off_the_other() {
    let image = image!("rig-firmware.elf");
    let open = |built, skew| {
        let mut rig = Rig::built_as(BenchFile { board: Some(built), ..BenchFile::standard(BenchKind::Emu) });
        rig.file = BenchFile { skew, ..BenchFile::standard(BenchKind::Probe) };
        rig.open(&image).map(|link| (link.info().options.current_sense, link.info().budget.skew.0)).ok()
    };
    let measured = Some(lcd_rig_specs::Nanos(8.0));
    assert_eq!(
        [open(Revision::One, None), open(Revision::One, measured)],
        [Some((false, 22.0)), Some((false, 8.0))]
    );
    assert_eq!([open(Revision::Two, None), open(Revision::Two, measured)], [Some((true, 10.0)), None]);
}

/// The reads move the counter, so a request that ran twice, or not at all, would show.
#[rstest]
fn any_one_failed_transfer_changes_no_answer(#[values(false, true)] is_carried_out: bool) {
    let (image, rig) = (image!("rig-firmware.elf"), Rig::empty());
    let mut link = rig.live(&image);
    let read = Op::Keep { register: Register::Data, pace: Pace::Polled };
    link.exchange(&[Op::Data(1), Op::Data(2), Op::Data(3), Op::Data(4)]).unwrap();
    let mut run = || {
        [&[Op::Command(0x80), read][..], &[read, Op::Wait(Micros(3000)), read]]
            .map(|ops| link.exchange(ops).unwrap())
            .concat()
    };
    let before = rig.emulator.traffic().1;
    let expected = run();
    assert_eq!(expected, [1, 2, 3].map(|byte| Observation::Byte(Controller::One, byte)));
    let transfers = rig.emulator.traffic().1 - before;
    for failing in 0..transfers {
        rig.emulator.fail_transfer(failing, is_carried_out);
        assert_eq!(run(), expected, "transfer {failing} of {transfers}");
    }
    assert!(
        link.usage().exchanges > 2 * transfers + transfers * 3 / 4,
        "the failures were not met: {:?}",
        link.usage()
    );
}

#[test]
fn an_image_is_written_again_only_if_the_ram_differs_from_it() {
    let (image, rig) = (image!("rig-firmware.elf"), Rig::empty());
    let round_trips = || {
        let before = rig.emulator.traffic().0;
        assert!(rig.open(&image).and_then(|mut link| link.exchange(&[])).is_ok());
        rig.emulator.traffic().0 - before
    };
    let (blank, same) = (round_trips(), round_trips());
    // The code is over 40 kB, and a packet holds 56 bytes.
    assert!(blank > same + 720 && blank < same + 1200, "{blank} against {same}");
    rig.emulator.halt();
    rig.emulator.flip_bit(0x2000_8000);
    assert!(round_trips() > same + 720);
    assert!(round_trips() < same + 50);
    // It is then written and read back.
    rig.emulator.disable_dma();
    assert!(round_trips() > same + 1440);
}

#[test]
fn a_failed_transfer_in_the_start_up_costs_only_time() {
    let image = image!("rig-firmware.elf");
    let open = |rig: &Rig| {
        let connect = || Ok((rig.emulator.connect(), Box::new(|_: &str| ()) as probe::Log));
        probe::open_patiently(connect, &rig.file, &image)
            .and_then(|mut link| link.exchange(&[]).map(|_| link))
    };
    let blank = Rig::empty();
    let link = open(&blank).unwrap();
    let transfers = blank.emulator.traffic().1;
    drop(link);
    // All but the first and last few hundred are the image's words.
    for failing in (0..400).step_by(13).chain([transfers / 3]).chain((transfers - 400..transfers).step_by(13))
    {
        let rig = Rig::empty();
        rig.emulator.fail_transfer(failing, failing % 2 == 1);
        assert!(open(&rig).is_ok(), "transfer {failing} of {transfers}");
    }
}

#[test]
fn the_link_that_sim_models_is_the_one_that_emu_counts() {
    let (image, rig) = (image!("rig-firmware.elf"), Rig::empty());
    let mut sim = lcd_rig_sim::open_sim(&Socket::default(), &BenchFile::standard(BenchKind::Sim)).unwrap();
    let mut emu = rig.open(&image).unwrap();
    let on_the_link = |bench: &mut dyn Bench| {
        let before = bench.usage();
        for size in [40, 301, 702, 1103] {
            let mut ops = vec![Op::Mask(0xFF); size];
            ops.extend(vec![Op::Report; size / 3].into_iter().chain([Op::Wait(Micros(20_000))]));
            bench.exchange(&ops).unwrap();
        }
        let used = bench.usage().since(before);
        (used.elapsed - used.rig).as_secs_f64()
    };
    let (sim, emu) = (on_the_link(&mut sim), on_the_link(&mut emu));
    assert!((sim / emu - 1.0).abs() < 0.1, "{sim} against {emu}");
}
