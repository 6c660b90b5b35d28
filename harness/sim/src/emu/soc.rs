//! The chip around the core. The emulator's bus supplies clocks, resets, SIO and PIO. Added here,
//! after the RP2040 datasheet: the pads with their overrides, the input synchroniser, the timer, the
//! watchdog's countdown, PIO's stall flags and held outputs, I2C devices, the converter's one
//! input, and the DMA sniffer.

use std::ops::Range;

use lcd_rig_core::fixture::{PinMap, SCL};
use rp2040_emu::Bus;
use rp2040_emu::bus::ppb::Ppb;
use rp2040_emu::core::{CoreBus, Nvic};

use super::adc::Adc;
use super::dma::Dma;
use super::i2c::I2c;
use super::pio::Pio;
use crate::board::Socket;
use crate::time::Picos;

pub(super) const SRAM: Range<u32> = 0x2000_0000..0x2004_2000;
const CLOCKS: u32 = 0x4000_8000;
const RESETS: u32 = 0x4000_C000;
const IO_BANK0: u32 = 0x4001_4000;
const PLL_SYS: u32 = 0x4002_8000;
const PLL_USB: u32 = 0x4002_C000;
const I2C1: u32 = 0x4004_8000;
const ADC: u32 = 0x4004_C000;
const TIMER: u32 = 0x4005_4000;
const WATCHDOG: u32 = 0x4005_8000;
const VREG: u32 = 0x4006_4000;
const DMA: u32 = 0x5000_0000;
const PIO0: u32 = 0x5020_0000;
const SIO: u32 = 0xD000_0000;
/// A register's block, whichever of its atomic aliases is used.
const BLOCK: u32 = !0x3FFF;
const SYNCHRONISER_CYCLES: i64 = 2;

#[derive(Clone, Copy, Debug)]
struct Watchdog {
    control: u32,
    tick: u32,
    bites_at: Picos,
}

impl Default for Watchdog {
    fn default() -> Self {
        Self { control: 0x0700_0000, tick: 0x200, bites_at: Picos::NEVER }
    }
}

pub(super) struct Soc {
    pub(super) now: Picos,
    period: Picos,
    ram: Box<[u8]>,
    bus: Bus,
    /// How far the emulator's own clock, which times the PLL's lock, has been brought.
    bus_time: Picos,
    pio: Pio,
    i2c: I2c,
    adc: Adc,
    /// `None` on a chip whose DMA is not to answer.
    pub(super) dma: Option<Dma>,
    watchdog: Watchdog,
    socket: Socket,
    map: PinMap,
    /// The GPIOs that follow PIO, that it may enable, that are forced, and the levels of the last and the rest.
    from_pio: u32,
    enabled_by_pio: u32,
    forced: u32,
    fixed: u32,
    pads: u32,
}

impl Soc {
    pub(super) fn new(socket: Socket, map: PinMap) -> Self {
        let now = socket.board().now();
        let mut soc = Self {
            now,
            period: Picos::ZERO,
            // Not zeros: RAM powers up with whatever it likes.
            ram: vec![0xA5; SRAM.len()].into(),
            bus: Bus::new(),
            bus_time: now,
            pio: Pio::default(),
            i2c: I2c::default(),
            adc: Adc::default(),
            dma: Some(Dma::default()),
            watchdog: Watchdog::default(),
            socket,
            map,
            from_pio: 0,
            enabled_by_pio: 0,
            forced: 0,
            fixed: 0,
            pads: 0,
        };
        soc.reset();
        soc
    }

    pub(super) fn reset(&mut self) {
        (self.bus, self.pio, self.watchdog) = (Bus::new(), Pio::default(), Watchdog::default());
        self.adc = Adc::default();
        self.follow_clock();
        self.route();
    }

    pub(super) fn operating_point(&mut self) -> (u32, u32) {
        (550 + 50 * (self.bus.read32(VREG) >> 4 & 0xF), self.bus.sys_clk_hz())
    }

    /// Another user of the board may have moved its time on. Returns the time.
    pub(super) fn catch_up(&mut self) -> Picos {
        self.now = self.now.max(self.socket.board().now());
        self.now
    }

    pub(super) fn settle_board(&mut self) {
        // Short of the present, which the synchroniser has yet to see.
        self.socket.board().advance(self.now - Picos::nanos(20));
    }

    pub(super) fn watchdog_bites_at(&self, halted: bool) -> Picos {
        let (enabled, paused) =
            (self.watchdog.control & 1 << 30 != 0, halted && self.watchdog.control & 1 << 25 != 0);
        if enabled && !paused { self.watchdog.bites_at } else { Picos::NEVER }
    }

    pub(super) fn holds_breakpoint(&self, address: u32) -> bool {
        self.ram.get(address.wrapping_sub(SRAM.start) as usize + 1) == Some(&0xBE)
    }

    /// Lets time pass without the core.
    pub(super) fn idle_until(&mut self, until: Picos) {
        while self.pio.awake && self.now < until {
            self.tick(1);
        }
        self.now = self.now.max(until);
    }

    /// Steps PIO one cycle at a time, so that every edge falls on its own tick.
    #[inline]
    pub(super) fn tick(&mut self, cycles: u32) {
        let end = self.now + self.period * cycles.into();
        while self.pio.awake && self.now < end {
            let before = (self.pio.outputs, self.pio.enables);
            let at = self.now - self.period * SYNCHRONISER_CYCLES;
            self.pio.step(&mut self.bus, || self.socket.board().gpio_levels(at, &self.map, self.pads));
            // An output changes at the end of the cycle that sets it.
            self.now += self.period;
            if (self.pio.outputs, self.pio.enables) != before {
                self.drive_pads();
            }
        }
        self.now = end;
    }

    fn follow_clock(&mut self) {
        self.period = Picos(1_000_000_000_000 / i64::from(self.bus.sys_clk_hz().max(1_000_000)));
    }

    /// The period of the watchdog's tick, which the timer counts too.
    fn timer_period(&self) -> Option<Picos> {
        let cycles = i64::from(self.watchdog.tick & 0x1FF);
        (self.watchdog.tick & 0x200 != 0 && cycles > 0)
            .then(|| Picos(1_000_000_000_000 * cycles / i64::from(self.bus.ref_clk_hz().max(1))))
    }

    /// Reads the GPIO control registers. A pin that nothing drives has the level of the board's resistor.
    fn route(&mut self) {
        (self.from_pio, self.enabled_by_pio, self.forced) = (0, 0, 0);
        self.fixed = self.socket.board().resting_gpios(&self.map);
        for (pin, control) in self.bus.io_bank0.ctrl.iter().enumerate() {
            let (bit, is_pio) = (1 << pin, control & 0x1F == 6);
            match (control >> 12 & 3, control >> 8 & 3) {
                (3, level @ (2 | 3)) => {
                    self.forced |= bit;
                    self.fixed = self.fixed & !bit | if level == 3 { bit } else { 0 };
                }
                (3, 0) if is_pio => self.from_pio |= bit,
                (0, 0) if is_pio => self.enabled_by_pio |= bit,
                _ => {}
            }
        }
        self.drive_pads();
    }

    fn drive_pads(&mut self) {
        let from_pio = self.from_pio | self.enabled_by_pio & self.pio.enables;
        let before = std::mem::replace(&mut self.pads, self.fixed & !from_pio | self.pio.outputs & from_pio);
        let mut board = self.socket.board();
        board.drive_some_gpios(self.now, &self.map, self.pads, from_pio | self.forced);
        if (before & !self.pads) >> SCL & 1 == 1 {
            board.clock_i2c();
        }
    }

    fn read_register(&mut self, address: u32) -> u32 {
        match (address & BLOCK, address & 0xFFF) {
            (PIO0, 0x008) => self.pio.fdebug,
            (PIO0, offset) => {
                self.pio.awake |= (0x020..0x030).contains(&offset);
                self.bus.read32(address)
            }
            (SIO, 0x004) => self.socket.board().gpio_levels(
                self.now - self.period * SYNCHRONISER_CYCLES,
                &self.map,
                self.pads,
            ),
            (TIMER, 0x028) => {
                let running = self.timer_period().filter(|_| self.bus.resets.read32(0) & 1 << 21 == 0);
                running.map_or(0, |period| (self.now.0 / period.0) as u32)
            }
            (WATCHDOG, 0x000) => self.watchdog.control,
            (I2C1, offset) => self.i2c.read(offset),
            (DMA, offset) => self.dma.as_ref().map_or(0, |dma| dma.read(offset, self.now)),
            (ADC, offset) => self.adc.read(offset, self.now),
            (PLL_SYS | PLL_USB, _) => {
                self.bring_bus_up_to_date();
                self.bus.read32(address)
            }
            _ => self.bus.read32(address),
        }
    }

    fn write_register(&mut self, address: u32, value: u32) {
        match (address & BLOCK, address & 0xFFF) {
            (PIO0, 0x008) => self.pio.fdebug &= !value,
            (PIO0, _) => {
                self.bus.write32(address, value);
                self.pio.awake = true;
            }
            (WATCHDOG, 0x000) => self.watchdog.control = value,
            // The counter goes down by two at each tick (erratum RP2040-E1).
            (WATCHDOG, 0x004) => {
                self.watchdog.bites_at = self
                    .timer_period()
                    .map_or(Picos::NEVER, |period| self.now + period * i64::from(value / 2));
            }
            (DMA, offset) => {
                let is_in_reset = self.bus.resets.read32(0) & 1 << 2 != 0;
                if let Some(dma) = self.dma.as_mut().filter(|_| !is_in_reset) {
                    dma.write(offset, value, &mut self.ram, self.now, self.period);
                }
            }
            (ADC, offset) => {
                let is_running =
                    self.bus.resets.read32(0) & 1 == 0 && self.bus.read32(CLOCKS + 0x60) & 1 << 11 != 0;
                if is_running {
                    self.adc.write(offset, value, &self.socket.board(), self.now);
                }
            }
            (WATCHDOG, 0x02C) => self.watchdog.tick = value,
            (I2C1, offset) => {
                let busy = self.i2c.write(offset, value, &mut self.socket.board(), self.now);
                self.idle_until(self.now + busy);
            }
            (block, _) => {
                self.bring_bus_up_to_date();
                self.bus.write32(address, value);
                match block {
                    CLOCKS | PLL_SYS => self.follow_clock(),
                    IO_BANK0 | RESETS => self.route(),
                    _ => {}
                }
            }
        }
    }

    fn bring_bus_up_to_date(&mut self) {
        let cycles = (self.now - self.bus_time).0 / self.period.0;
        self.bus_time += self.period * cycles;
        self.bus.advance_lazy_scheduled(cycles as u64);
    }

    #[inline]
    fn cell<const N: usize>(&mut self, address: u32) -> Option<&mut [u8; N]> {
        self.ram.get_mut(address.wrapping_sub(SRAM.start) as usize..)?.first_chunk_mut()
    }
}

macro_rules! delegate {
    ($(fn $name:ident(&self $(, $arg:ident: $kind:ty)*) -> $output:ty;)* --- $(fn $changes:ident(&mut self $(, $input:ident: $of:ty)*) -> $gives:ty;)*) => {
        $(#[inline] fn $name(&self $(, $arg: $kind)*) -> $output { CoreBus::$name(&self.bus $(, $arg)*) })*
        $(#[inline] fn $changes(&mut self $(, $input: $of)*) -> $gives { CoreBus::$changes(&mut self.bus $(, $input)*) })*
    };
}

/// RAM is kept here, which makes it several times faster than through the emulator's bus.
macro_rules! accesses {
    ($($read:ident, $write:ident, $kind:ty, $read_rest:expr, $write_rest:expr;)*) => {$(
        #[inline]
        fn $read(&mut self, address: u32) -> $kind {
            match self.cell(address) {
                Some(bytes) => <$kind>::from_le_bytes(*bytes),
                None => $read_rest(self, address),
            }
        }

        #[inline]
        fn $write(&mut self, address: u32, value: $kind) {
            match self.cell(address) {
                Some(bytes) => *bytes = value.to_le_bytes(),
                None => $write_rest(self, address, value),
            }
        }
    )*};
}

impl CoreBus for Soc {
    accesses! {
        read8, write8, u8, |soc: &mut Soc, at| soc.bus.read8(at), |soc: &mut Soc, at, value| soc.bus.write8(at, value);
        read16, write16, u16, |soc: &mut Soc, at| soc.bus.read16(at), |soc: &mut Soc, at, value| soc.bus.write16(at, value);
        read32, write32, u32, Soc::read_register, Soc::write_register;
    }

    delegate! {
        fn bus_fault(&self) -> bool;
        fn bus_fault_addr(&self) -> u32;
        fn ppb(&self, core: usize) -> &Ppb;
        fn nvic(&self, core: usize) -> &Nvic;
        fn active_core(&self) -> usize;
        fn event_flag(&self, core: usize) -> bool;
        ---
        fn set_active_pc(&mut self, pc: u32) -> ();
        fn clear_bus_fault(&mut self) -> ();
        fn ppb_mut(&mut self, core: usize) -> &mut Ppb;
        fn nvic_mut(&mut self, core: usize) -> &mut Nvic;
        fn consume_event_flag(&mut self, core: usize) -> bool;
        fn set_wfe_waiting(&mut self, core: usize, waiting: bool) -> ();
        fn signal_sev(&mut self) -> ();
    }
}
