//! Who has the pins: PIO, or the safe state.
//!
//! Every output belongs to PIO0 all the time. The safe state is the output override in each GPIO's
//! control register (2.19.6.1), which wins whatever PIO is doing and needs nothing but a store. Until
//! the host has given the pin map, all GPIOs are inputs and the board's resistors hold the safe state.

use core::cell::Cell;

use cortex_m::interrupt::{self, Mutex};
use lcd_rig_core::fixture::PinMap;
use rp2040_hal::pac;

/// Kept here so that the panic handler can find the pins.
static MAP: Mutex<Cell<Option<PinMap>>> = Mutex::new(Cell::new(None));

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Input,
    Pio,
    Low,
    High,
}

fn assign(pins: impl IntoIterator<Item = u8>, role: Role) {
    // SAFETY: the HAL is given only the two I2C pins, which no pin map can hold, and each GPIO has its own register.
    let bank = unsafe { &*pac::IO_BANK0::ptr() };
    for pin in pins {
        bank.gpio(pin.into()).gpio_ctrl().write(|w| match role {
            Role::Input => w.funcsel().null(),
            Role::Pio => w.funcsel().pio0().oeover().enable(),
            Role::Low => w.funcsel().pio0().oeover().enable().outover().low(),
            Role::High => w.funcsel().pio0().oeover().enable().outover().high(),
        });
    }
}

fn force(pin: u8, high: bool) {
    assign([pin], if high { Role::High } else { Role::Low });
}

/// Takes a new pin map, in the safe state.
pub fn adopt(map: PinMap) {
    make_safe();
    if let Some(old) = interrupt::free(|cs| MAP.borrow(cs).replace(Some(map))) {
        old.groups().iter().for_each(|group| assign(group.first..group.first + group.count, Role::Input));
    }
    // SAFETY: as in `assign`.
    let pads = unsafe { &*pac::PADS_BANK0::ptr() };
    for pin in map.groups().iter().flat_map(|group| group.first..group.first + group.count) {
        // Every output is set alike, so that the pads add as little skew as they can.
        let up = pin == map.fault || pin == map.data_release();
        pads.gpio(pin.into())
            .write(|w| w.ie().set_bit().drive()._8m_a().slewfast().set_bit().pue().bit(up).pde().bit(!up));
    }
    select_control_lines(&map, false);
    make_safe();
}

/// Takes every line low or releases it, then switches the supply off.
pub fn make_safe() {
    let Some(map) = interrupt::free(|cs| MAP.borrow(cs).get()) else { return };
    assign([map.enable, map.enable + 1, map.address, map.address + 1], Role::Low);
    force(map.data_release(), true);
    assign(map.data..map.data_release(), Role::Low);
    force(map.power, false);
}

pub fn switch_supply_on(map: &PinMap) {
    force(map.power, true);
}

/// PIO's outputs must be at rest first.
pub fn hand_to_pio(map: &PinMap) {
    assign(
        (map.data..=map.data_release()).chain([map.address, map.address + 1, map.enable, map.enable + 1]),
        Role::Pio,
    );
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
