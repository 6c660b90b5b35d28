//! Runs on the chip, with the standard pin map and the socket empty. The rig watches its own lines
//! through the read buffers, so the same image proves the emulator and a board.
#![no_std]
#![no_main]

use core::sync::atomic::{AtomicU32, Ordering};

use lcd_rig_core::Port;
use lcd_rig_core::burst::{Burst, CycleTiming, Shape, Strobe, Surround, Transfer};
use lcd_rig_core::bus::{Controller, Lines, Register};
use lcd_rig_core::fixture::{Fixture, PinMap, Revision};
use lcd_rig_core::protocol::{Load, Observation, Op, Stop};
use lcd_rig_core::units::{Micros, Millivolts, Ticks};
use rig_firmware::{Rig, pins, player};

const MAP: PinMap = PinMap::STANDARD;
const TIMING: CycleTiming = CycleTiming {
    cycle: Ticks(280),
    pulse: Ticks(120),
    address_setup: Ticks(40),
    address_hold: Ticks(40),
    data_setup: Ticks(80),
    data_hold: Ticks(40),
    sample: Ticks(110),
};
/// On the sense pins, while the control lines are selected.
const RS: u8 = 1 << 0;
const E1: u8 = 1 << 2;

fn read(rig: &mut Rig, timing: CycleTiming, precharge: u8) -> u8 {
    let strobe = Strobe { register: Register::Data, transfer: Transfer::Read { precharge } };
    let mut burst = Burst::default();
    let shape = Shape { timing: &timing, safe: &TIMING, surround: Surround::Complement };
    defmt::assert!(burst.strobes(Controller::One, &[strobe], shape).is_ok());
    defmt::unwrap!(rig.play(&burst).ok())[0]
}

fn hold(rig: &mut Rig, lines: Lines, released: bool) {
    let mut burst = Burst::default();
    defmt::assert!(burst.levels(lines, released).is_ok() && rig.play(&burst).is_ok());
}

/// The first sample point from `from` on, after the rise of E, at which a control line has this level.
fn first_seen(rig: &mut Rig, timing: CycleTiming, line: u8, high: bool, from: i32) -> i32 {
    pins::select_control_lines(&MAP, true);
    let tick = (from..from + 40)
        .find(|tick| (read(rig, CycleTiming { sample: Ticks(*tick), ..timing }, 0) & line != 0) == high);
    pins::select_control_lines(&MAP, false);
    defmt::unwrap!(tick)
}

/// Whether edges moved tick for tick. On a board, an edge that falls on a sampling instant is seen on either side of it.
fn agree(delays: impl Iterator<Item = i32>) -> bool {
    let (least, most) =
        delays.fold((i32::MAX, i32::MIN), |(least, most), delay| (least.min(delay), most.max(delay)));
    defmt::info!("seen {=i32} to {=i32} ticks after they were placed", least, most);
    // The slowest loop that the parts allow is 32 ns, and the sampler may add a tick.
    (1..=8).contains(&least) && most - least <= 1
}

#[defmt_test::tests]
mod tests {
    use super::*;

    #[init]
    fn init() -> Rig {
        let mut rig = Rig::start();
        defmt::assert!(rig.identify(&Fixture::default()).is_ok());
        rig
    }

    #[before_each]
    fn power(rig: &mut Rig) {
        rig.keep_alive();
        defmt::assert!(rig.power_on(Millivolts(5000)).is_ok());
    }

    #[after_each]
    fn rest(rig: &mut Rig) {
        rig.make_safe();
    }

    #[test]
    fn a_static_has_its_first_value() {
        static IN_DATA: AtomicU32 = AtomicU32::new(0x4478_0ACE);
        defmt::assert_eq!(core::hint::black_box(&IN_DATA).load(Ordering::Relaxed), 0x4478_0ACE);
    }

    #[test]
    fn an_address_edge_lands_on_every_tick_around_the_enable(rig: &mut Rig) {
        let delay = |setup: i32| {
            first_seen(rig, CycleTiming { address_setup: Ticks(setup), ..TIMING }, RS, true, -15) + setup
        };
        defmt::assert!(agree((-8..=8).map(delay)));
    }

    #[test]
    fn a_pulse_grows_by_single_ticks(rig: &mut Rig) {
        let delay =
            |pulse: i32| first_seen(rig, CycleTiming { pulse: Ticks(pulse), ..TIMING }, E1, false, 8) - pulse;
        defmt::assert!(agree((10..=26).map(delay)));
    }

    #[test]
    fn the_bus_turns_around(rig: &mut Rig) {
        // Released, it keeps its precharge through a read, and the rig then takes it back as it is.
        defmt::assert_eq!([read(rig, TIMING, 0xA5), read(rig, TIMING, 0x5A)], [0xA5, 0x5A]);
        rig.idle(Micros(1000));
        defmt::assert_eq!(rig.sense().data(), 0x5A);
        // Left released, it is drained by the board's resistors.
        hold(rig, Lines::NONE, true);
        rig.idle(Micros(1000));
        defmt::assert_eq!(rig.sense().data(), 0x00);
        hold(rig, Lines::DATA, false);
        rig.idle(Micros(1000));
        defmt::assert_eq!(rig.sense().data(), 0xFF);
    }

    #[test]
    fn a_fifo_that_runs_dry_voids_the_cycle(rig: &mut Rig) {
        rig.player.feed(player::ENABLE, 0, None);
        rig.player.feed(player::ADDRESS, 0, None);
        // It says that another word follows, and none does.
        rig.player.feed(player::DATA, 0x55, Some(Ticks(20)));
        defmt::assert!(rig.player.run(&[], Ticks(100)) == Err(Stop::Underrun));

        rig.make_safe();
        defmt::assert!(rig.power_on(Millivolts(5000)).is_ok());
        defmt::assert_eq!(read(rig, TIMING, 0x3C), 0x3C);
    }

    #[test]
    fn board_2_sets_its_supply_and_its_contrast(rig: &mut Rig) {
        if rig.ask_board(&Op::AskRevision) != Ok(Some(Observation::Revision(Revision::Two))) {
            return defmt::info!("skipped on board 1");
        }
        for (supply, drive) in [(3000, 4500), (5500, 3000), (5000, 8400)] {
            let load = Load {
                adapter: None,
                least_supply: Millivolts(0),
                most_supply: Millivolts(5500),
                drive: Millivolts(drive),
                takes_negative_vo: true,
            };
            rig.make_safe();
            defmt::assert!(
                rig.ask_board(&Op::Load(Some(load))).is_ok() && rig.power_on(Millivolts(supply)).is_ok()
            );
            rig.idle(Micros::from_millis(20));
            let Ok(Some(Observation::Contrast(Millivolts(contrast)))) = rig.ask_board(&Op::MeasureContrast)
            else {
                defmt::panic!("the contrast could not be read")
            };
            let vdd = defmt::unwrap!(rig.supply_reading()).lowest.0;
            defmt::info!("VDD is {=u16} mV, and VO {=u16} mV below it", vdd, contrast);
            defmt::assert!(vdd.abs_diff(supply) <= 5 && contrast.abs_diff(drive) <= 500);
        }
    }

    #[test]
    fn the_safe_state_overrides_pio(rig: &mut Rig) {
        let [data, address, enable, _, _, power, _] = MAP.groups().map(|group| group.mask());
        let (outputs, release) = (data | address | enable | power, 1 << MAP.data_release());
        hold(rig, Lines::ALL, false);
        defmt::assert_eq!(pins::levels() & outputs, outputs & !release);
        rig.make_safe();
        hold(rig, Lines::ALL, false);
        defmt::assert_eq!(pins::levels() & outputs, release);
    }
}
