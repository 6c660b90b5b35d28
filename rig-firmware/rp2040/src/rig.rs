//! The board's parts, put together.

use lcd_rig_core::board::{Board, SupplyDrive, Wires, check_circuit};
use lcd_rig_core::burst::Burst;
use lcd_rig_core::bus::{Line, Lines};
use lcd_rig_core::fixture::{Circuit, Fixture, PinMap};
use lcd_rig_core::protocol::{Current, Identity, Observation, Op, Stop, SupplyReading};
use lcd_rig_core::units::{Micros, Millivolts, Stamp};
use lcd_rig_core::{BUILD, Port, Server};
use rp2040_hal::clocks::UsbClock;
use rp2040_hal::fugit::{HertzU32, MicrosDurationU32};
use rp2040_hal::gpio::Pins;
use rp2040_hal::usb::UsbBus;
use rp2040_hal::{I2C, Sio, Watchdog, pac};

use crate::adc::Adc;
use crate::clocks::{self, SYSTEM_CLOCK};
use crate::i2c::I2c;
use crate::link::{Link, Rtt};
use crate::player::Player;
use crate::usb::Usb;
use crate::{flash_id, pins, pump};

/// The engine feeds it every 100 ms, and the longest burst takes 42.
const WATCHDOG: MicrosDurationU32 = MicrosDurationU32::millis(500);

pub struct Rig<L = Rtt> {
    pub player: Player,
    /// `None` until the host has given the pin map. Until then no pin may be driven.
    board: Option<Board>,
    wires: Wiring,
    link: L,
}

/// What the board's supplies are worked through.
struct Wiring {
    map: PinMap,
    circuit: Circuit,
    adc: Adc,
    i2c: I2c,
    watchdog: Watchdog,
}

impl Wires for Wiring {
    fn i2c(&mut self, address: u8, write: &[u8], read: &mut [u8]) -> Result<(), Stop> {
        self.i2c.transfer(address, write, read)
    }

    fn now(&mut self) -> Stamp {
        clocks::now()
    }

    fn idle(&mut self, time: Micros) {
        clocks::idle(time);
    }

    /// The watchdog runs only while the module has power, so that it cannot bite while the next host attaches.
    fn switch_on(&mut self) {
        // The HAL's `start` leaves it pausing while a debugger halts a core, so a host that died then would leave the supply on.
        self.watchdog.start(WATCHDOG);
        // SAFETY: the HAL writes CTRL only through `self.watchdog`, which is borrowed here, and clearing these bits only keeps the watchdog counting.
        let control = unsafe { &*pac::WATCHDOG::ptr() }.ctrl();
        control.modify(|_, w| w.pause_dbg0().clear_bit().pause_dbg1().clear_bit().pause_jtag().clear_bit());
        pins::switch_supply_on(&self.map);
    }

    #[inline]
    fn overcurrent(&mut self) -> bool {
        pins::levels() >> self.map.fault & 1 == 0
    }

    fn read_fault_pin(&mut self) -> Result<Millivolts, Stop> {
        self.adc.read()
    }

    fn start_pump(&mut self) -> Result<(), Stop> {
        pins::start_pump();
        Ok(())
    }

    fn drive_supply(&mut self, drive: SupplyDrive) -> Result<bool, Stop> {
        pins::drive_supply(&self.map, drive);
        Ok(pins::levels() >> self.map.power & 1 == 1)
    }
}

impl Rig {
    /// Brings the chip up, with every line of the fixture still an input.
    pub fn start() -> Self {
        let rtt = Rtt::open();
        Self::bring_up(|_, _| Some(rtt))
    }
}

/// What only a rig on USB uses.
struct UsbParts {
    clock: UsbClock,
    registers: pac::USBCTRL_REGS,
    memory: pac::USBCTRL_DPRAM,
    ssi: pac::XIP_SSI,
    flash_pins: pac::IO_QSPI,
}

impl Rig<&'static mut Usb> {
    /// As [`Rig::start`], for an image that the boot ROM has started. It has no log.
    pub fn start_on_usb() -> Self {
        Self::bring_up(|UsbParts { clock, registers, memory, ssi, flash_pins }, resets| {
            let flash_id = flash_id::read(ssi, flash_pins);
            // The Pico does not wire VBUS to the controller.
            Usb::start(UsbBus::new(registers, memory, clock, true, resets), flash_id)
        })
    }
}

impl<L: Link> Rig<L> {
    #[inline(never)]
    fn bring_up(open_link: impl FnOnce(UsbParts, &mut pac::RESETS) -> Option<L>) -> Self {
        let Some(mut chip) = pac::Peripherals::take() else { defmt::panic!("the rig was started twice") };
        // This resets the GPIO bank, which lets go of whatever an earlier image drove.
        let gpio = Pins::new(chip.IO_BANK0, chip.PADS_BANK0, Sio::new(chip.SIO).gpio_bank0, &mut chip.RESETS);
        let mut watchdog = Watchdog::new(chip.WATCHDOG);
        let parts = clocks::Parts {
            xosc: chip.XOSC,
            clocks: chip.CLOCKS,
            pll: chip.PLL_SYS,
            usb_pll: chip.PLL_USB,
            regulator: chip.VREG_AND_CHIP_RESET,
        };
        let usb = UsbParts {
            clock: clocks::start(parts, &mut chip.RESETS, &mut watchdog),
            registers: chip.USBCTRL_REGS,
            memory: chip.USBCTRL_DPRAM,
            ssi: chip.XIP_SSI,
            flash_pins: chip.IO_QSPI,
        };
        let Some(link) = open_link(usb, &mut chip.RESETS) else { defmt::panic!("the link did not start") };

        let (sda, scl) = (gpio.gpio26.reconfigure(), gpio.gpio27.reconfigure());
        let bus = I2C::i2c1(chip.I2C1, sda, scl, HertzU32::kHz(400), &mut chip.RESETS, SYSTEM_CLOCK);
        defmt::info!("lcd-rig firmware {=str}, protocol {=u8}", BUILD, lcd_rig_core::frame::VERSION);
        pump::prepare(chip.PWM, &mut chip.RESETS);
        let (adc, i2c) = (Adc::start(chip.ADC, &mut chip.RESETS), I2c { _block: bus });
        let wires = Wiring { map: PinMap::STANDARD, circuit: Circuit::LoadSwitch, adc, i2c, watchdog };
        Self { player: Player::new(chip.PIO0), board: None, wires, link }
    }

    /// Serves the host's requests for ever.
    pub fn serve(mut self, server: &mut Server) -> ! {
        let mut buffer = [0; 64];
        loop {
            let count = self.receive(&mut buffer);
            for &byte in &buffer[..count] {
                if let Some(reply) = server.receive(byte, &mut self) {
                    self.send(reply);
                }
            }
            if server.watch(&mut self) {
                defmt::warn!("overcurrent, or a silent host: the supply is off");
            }
        }
    }

    /// Returns how many bytes the host had sent.
    pub fn receive(&mut self, buffer: &mut [u8]) -> usize {
        self.wires.watchdog.feed();
        self.link.read(buffer)
    }

    pub fn send(&mut self, frame: &[u8]) {
        if self.link.write(frame) < frame.len() {
            defmt::warn!("a reply was dropped: the host has not read the last one");
        }
    }

    /// After a pause for the read buffers to change over.
    fn sense_pins(&self) -> u8 {
        clocks::idle(Micros(1));
        (pins::levels() >> self.wires.map.sense) as u8
    }
}

impl<L: Link> Port for Rig<L> {
    fn identify(&mut self, fixture: &Fixture) -> Result<Identity, Stop> {
        self.adopt(fixture, Circuit::LoadSwitch)
    }

    fn adopt(
        &mut self,
        &Fixture { pins: map, options }: &Fixture,
        circuit: Circuit,
    ) -> Result<Identity, Stop> {
        pins::abandon();
        (self.wires.map, self.wires.circuit, self.board) = (map, circuit, None);
        let release_is_high = pins::is_high(map.data_release(), false);
        check_circuit(&mut self.wires, circuit, release_is_high, |_| pins::is_high(map.fault, true))?;
        pins::adopt(map, circuit);
        let options = self.board.insert(Board::of_circuit(&mut self.wires, circuit, options)?).options;
        let tick_ps = 1_000_000 / SYSTEM_CLOCK.to_MHz();
        Ok(Identity { build: BUILD.parse().unwrap_or_default(), tick_ps, options })
    }

    #[inline]
    fn play(&mut self, burst: &Burst) -> Result<[u8; 2], Stop> {
        self.player.play(burst)
    }

    fn sense(&mut self) -> Lines {
        if self.wires.circuit == Circuit::Direct {
            let (levels, map) = (pins::levels(), &self.wires.map);
            let [data, address, enable] =
                [map.data, map.address, map.enable].map(|first| (levels >> first) as u16);
            return Lines(
                data & 0xFF | (address & 0b11) << Line::Rs as u16 | (enable & 0b11) << Line::E1 as u16,
            );
        }
        let data = self.sense_pins();
        pins::select_control_lines(&self.wires.map, true);
        let control = self.sense_pins() & 0x0F;
        pins::select_control_lines(&self.wires.map, false);
        Lines(u16::from(data) | u16::from(control) << Line::Rs as u16)
    }

    #[inline]
    fn now(&mut self) -> Stamp {
        clocks::now()
    }

    fn idle(&mut self, time: Micros) {
        clocks::idle(time);
    }

    fn power_on(&mut self, supply: Millivolts) -> Result<(), Stop> {
        self.board.as_mut().ok_or(Stop::Unconfigured)?.power_on(&mut self.wires, supply)?;
        let mut rest = Burst::default();
        rest.levels(Lines::NONE, true)?;
        let Wiring { map, circuit, .. } = self.wires;
        self.player.reset(&if circuit == Circuit::Direct { PinMap { sense: map.data, ..map } } else { map });
        self.player.play(&rest)?;
        pins::hand_to_pio(&map, circuit);
        Ok(())
    }

    fn switched_on_at(&self) -> Option<Stamp> {
        self.board.as_ref()?.switched_on
    }

    fn make_safe(&mut self) {
        pins::make_safe();
        self.wires.watchdog.disable();
        if let Some(board) = &mut self.board {
            board.rest(&mut self.wires);
        }
    }

    #[inline]
    fn overcurrent(&mut self) -> bool {
        self.wires.overcurrent()
    }

    fn measure_current(&mut self) -> Result<Current, Stop> {
        self.board.as_mut().ok_or(Stop::Unconfigured)?.current(&mut self.wires)
    }

    fn supply_reading(&self) -> Option<SupplyReading> {
        self.board.as_ref()?.supply
    }

    fn ask_board(&mut self, op: &Op) -> Result<Option<Observation>, Stop> {
        self.board.as_mut().ok_or(Stop::Unconfigured)?.answer(&mut self.wires, op)
    }

    fn keep_alive(&mut self) {
        self.wires.watchdog.feed();
        self.link.write(&[0]);
    }
}
