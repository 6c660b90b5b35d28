//! Who has the pins: PIO, or the safe state.
//!
//! Every output belongs to PIO0 all the time. The safe state is the output override in each GPIO's
//! control register (2.19.6.1), which wins whatever PIO is doing and needs nothing but a store. Until
//! the host has given the pin map, all GPIOs are inputs, and resistors or the pads' pull-downs hold the
//! safe state.

use core::cell::Cell;

use cortex_m::interrupt::{self, Mutex};
use lcd_rig_core::board::SupplyDrive;
use lcd_rig_core::fixture::{Circuit, PinMap};
use lcd_rig_core::units::Micros;
use rp2040_hal::pac;
use rp2040_hal::pac::pads_bank0::gpio::DRIVE_A as Strength;

use crate::clocks;

/// Kept here so that the panic handler can find the pins.
static ADOPTED: Mutex<Cell<Option<(PinMap, Circuit)>>> = Mutex::new(Cell::new(None));

/// Ample for a pad's 80 kilohms to move a pin with 20 cm of wire on it.
const PULL_TIME: Micros = Micros(50);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Input,
    Pio,
    /// PIO also decides whether the pin is an output.
    PioBothWays,
    Pwm,
    Low,
    High,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pull {
    Up,
    Down,
    None,
}

fn assign(pins: impl IntoIterator<Item = u8>, role: Role) {
    // SAFETY: the HAL is given only the two I2C pins, which no pin map can hold, and each GPIO has its own register.
    let bank = unsafe { &*pac::IO_BANK0::ptr() };
    for pin in pins {
        bank.gpio(pin.into()).gpio_ctrl().write(|w| match role {
            Role::Input => w.funcsel().null(),
            Role::Pio => w.funcsel().pio0().oeover().enable(),
            Role::PioBothWays => w.funcsel().pio0(),
            Role::Pwm => w.funcsel().pwm(),
            Role::Low => w.funcsel().pio0().oeover().enable().outover().low(),
            Role::High => w.funcsel().pio0().oeover().enable().outover().high(),
        });
    }
}

fn force(pin: u8, high: bool) {
    assign([pin], if high { Role::High } else { Role::Low });
}

/// Only the 8 mA setting, which is that of the printed boards, has fast edges: jumper wires would ring.
fn set_pad(pin: u8, strength: Strength, pull: Pull) {
    // SAFETY: as in `assign`.
    unsafe { &*pac::PADS_BANK0::ptr() }.gpio(pin.into()).write(|w| {
        w.ie().set_bit().drive().variant(strength).slewfast().bit(strength == Strength::_8M_A);
        w.pue().bit(pull == Pull::Up).pde().bit(pull == Pull::Down)
    });
}

fn all_of(map: &PinMap) -> impl Iterator<Item = u8> {
    map.groups().into_iter().flat_map(|group| group.first..group.first + group.count)
}

/// The enables come first.
fn control_lines(map: &PinMap) -> [u8; 4] {
    [map.enable, map.enable + 1, map.address, map.address + 1]
}

/// Goes through the safe state to one in which every pin is an input.
pub fn abandon() {
    make_safe();
    if let Some((old, _)) = interrupt::free(|cs| ADOPTED.borrow(cs).take()) {
        assign(all_of(&old), Role::Input);
        all_of(&old).for_each(|pin| set_pad(pin, Strength::_4M_A, Pull::Down));
    }
}

/// Whether an input is high with its pad's pull-up, or else against its pull-down. It is left pulled down.
pub fn is_high(pin: u8, pulled_up: bool) -> bool {
    set_pad(pin, Strength::_4M_A, if pulled_up { Pull::Up } else { Pull::Down });
    clocks::idle(PULL_TIME);
    let is_high = levels() >> pin & 1 == 1;
    set_pad(pin, Strength::_4M_A, Pull::Down);
    is_high
}

/// Takes a new pin map, in the safe state. The old one must have been abandoned.
pub fn adopt(map: PinMap, circuit: Circuit) {
    interrupt::free(|cs| ADOPTED.borrow(cs).set(Some((map, circuit))));
    // Every output is set alike, so that the pads add as little skew as they can.
    let strength = if circuit == Circuit::LoadSwitch { Strength::_8M_A } else { Strength::_4M_A };
    for pin in all_of(&map) {
        let pull = match circuit {
            // A pull-down would beat a module's weak pull-ups.
            Circuit::Direct if (map.data..map.data_release()).contains(&pin) => Pull::None,
            Circuit::Direct => Pull::Down,
            // The divider must have no other load.
            Circuit::Transistor if pin == map.fault => Pull::None,
            _ if pin == map.fault || pin == map.data_release() => Pull::Up,
            _ => Pull::Down,
        };
        set_pad(pin, strength, pull);
    }
    if circuit != Circuit::Direct {
        select_control_lines(&map, false);
    }
    make_safe();
}

/// Takes every line low or releases it, then switches the supply off.
pub fn make_safe() {
    let Some((map, circuit)) = interrupt::free(|cs| ADOPTED.borrow(cs).get()) else { return };
    assign(control_lines(&map), Role::Low);
    if circuit == Circuit::Direct {
        assign((map.data..map.data_release()).chain([Circuit::PUMP_PIN]), Role::Input);
        drive_supply(&map, SupplyDrive::Milliamps2);
        force(map.power, false);
        // A line that is wired to a rail by mistake must not be fought for ever.
        assign(control_lines(&map), Role::Input);
    } else {
        force(map.data_release(), true);
        assign(map.data..map.data_release(), Role::Low);
        force(map.power, false);
    }
}

pub fn switch_supply_on(map: &PinMap) {
    force(map.power, true);
}

/// The further supply pins are never low, since they may be tied to the first.
pub fn drive_supply(map: &PinMap, drive: SupplyDrive) {
    let strength = match drive {
        SupplyDrive::Milliamps4 => Strength::_4M_A,
        SupplyDrive::Milliamps8 => Strength::_8M_A,
        SupplyDrive::Milliamps12 | SupplyDrive::AllPins => Strength::_12M_A,
        _ => Strength::_2M_A,
    };
    assign(Circuit::MORE_SUPPLY_PINS, if drive == SupplyDrive::AllPins { Role::High } else { Role::Input });
    let is_released = drive == SupplyDrive::Released;
    for pin in Circuit::MORE_SUPPLY_PINS.into_iter().chain([map.power, map.fault]) {
        set_pad(pin, strength, if is_released { Pull::None } else { Pull::Down });
    }
    assign(is_released.then_some(map.power), Role::Input);
}

/// The pin's PWM slice must be running.
pub fn start_pump() {
    assign([Circuit::PUMP_PIN], Role::Pwm);
}

/// PIO's outputs must be at rest first.
pub fn hand_to_pio(map: &PinMap, circuit: Circuit) {
    assign(control_lines(map), Role::Pio);
    match circuit {
        Circuit::Direct => assign(map.data..map.data_release(), Role::PioBothWays),
        _ => assign(map.data..=map.data_release(), Role::Pio),
    }
}

/// Puts RS, R/W, E1 and E2 on the first four sense pins, or the data lines on all eight.
pub fn select_control_lines(map: &PinMap, selected: bool) {
    force(map.sense_select, selected);
}

/// The level at every GPIO's pad.
pub fn levels() -> u32 {
    // SAFETY: reading GPIO_IN has no side effect.
    unsafe { &*pac::SIO::ptr() }.gpio_in().read().bits()
}
