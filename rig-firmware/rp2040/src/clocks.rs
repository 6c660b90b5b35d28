//! 200 MHz from the Pico's 12 MHz crystal, 48 MHz for USB and the converter, and the microsecond timer.

use lcd_rig_core::units::{Micros, Stamp};
use rp2040_hal::clocks::{Clock, ClockSource, ClocksManager, UsbClock};
use rp2040_hal::fugit::HertzU32;
use rp2040_hal::pac::vreg_and_chip_reset::vreg::VSEL_A;
use rp2040_hal::pll::common_configs::PLL_USB_48MHZ;
use rp2040_hal::pll::{PLLConfig, setup_pll_blocking};
use rp2040_hal::xosc::setup_xosc_blocking;
use rp2040_hal::{Watchdog, pac, vreg};

pub const SYSTEM_CLOCK: HertzU32 = HertzU32::MHz(200);
const CRYSTAL_MHZ: u8 = 12;
const PLL: PLLConfig = PLLConfig { vco_freq: HertzU32::MHz(1200), refdiv: 1, post_div1: 6, post_div2: 1 };

pub struct Parts {
    pub xosc: pac::XOSC,
    pub clocks: pac::CLOCKS,
    pub pll: pac::PLL_SYS,
    pub usb_pll: pac::PLL_USB,
    pub regulator: pac::VREG_AND_CHIP_RESET,
}

pub fn start(mut parts: Parts, resets: &mut pac::RESETS, watchdog: &mut Watchdog) -> UsbClock {
    // The chip is rated for 200 MHz only at 1.15 V. Starting the crystal gives the regulator time to get there.
    vreg::set_voltage(&mut parts.regulator, VSEL_A::VOLTAGE1_15);
    let frequency = HertzU32::MHz(CRYSTAL_MHZ.into());
    let Ok(crystal) = setup_xosc_blocking(parts.xosc, frequency) else {
        defmt::panic!("the crystal did not start")
    };
    watchdog.enable_tick_generation(CRYSTAL_MHZ);

    let mut clocks = ClocksManager::new(parts.clocks);
    let Ok(pll) = setup_pll_blocking(parts.pll, frequency, PLL, &mut clocks, resets) else {
        defmt::panic!("the PLL did not lock")
    };
    let Ok(usb_pll) = setup_pll_blocking(parts.usb_pll, frequency, PLL_USB_48MHZ, &mut clocks, resets) else {
        defmt::panic!("the PLL of USB did not lock")
    };
    let usb = clocks.usb_clock.configure_clock(&usb_pll, usb_pll.get_freq());
    let converter = clocks.adc_clock.configure_clock(&usb_pll, usb_pll.get_freq());
    defmt::assert!(usb.is_ok() && converter.is_ok());
    let reference = clocks.reference_clock.configure_clock(&crystal, crystal.get_freq());
    let system = clocks.system_clock.configure_clock(&pll, pll.get_freq());
    defmt::assert!(reference.is_ok() && system.is_ok() && clocks.system_clock.freq() == SYSTEM_CLOCK);

    resets.reset().modify(|_, w| w.timer().clear_bit().pio0().clear_bit());
    while resets.reset_done().read().timer().bit_is_clear()
        || resets.reset_done().read().pio0().bit_is_clear()
    {}
    // By default the timer stops while either core is halted, and a debugger may leave core 1 so.
    timer().dbgpause().write(|w| w.dbg0().clear_bit().dbg1().clear_bit());
    clocks.usb_clock
}

fn timer() -> &'static pac::timer::RegisterBlock {
    // SAFETY: only this module touches the timer, and reading TIMERAWL has no side effect.
    unsafe { &*pac::TIMER::ptr() }
}

pub fn now() -> Stamp {
    Stamp(timer().timerawl().read().bits())
}

/// Waits at least this long. It places no edge: it only spaces bursts out.
pub fn idle(time: Micros) {
    let start = now();
    while now().since(start) <= time {}
}
