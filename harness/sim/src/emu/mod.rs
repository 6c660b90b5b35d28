//! The `emu` bench: the real firmware on an emulated RP2040, behind a virtual debug probe, with its
//! pins on the same board and module model as `sim`.
//!
//! Only this module uses `rp2040-emu`. Its processor, clock tree and PIO are taken as they are;
//! `soc` lists what is corrected or added. The chip runs whenever the host waits or uses the probe,
//! so a run is the same every time.
//!
//! Its `wait 1 irq` clears the flag and then waits for it again, so the firmware waits for a 0.

mod access_port;
mod adc;
mod chip;
mod debug;
mod dma;
mod i2c;
mod pio;
mod probe;
mod soc;

use std::cell::{RefCell, RefMut};
use std::rc::Rc;
use std::time::Duration;

use lcd_rig_bench::BenchFile;
use lcd_rig_bench::probe::{Clock, Connection};
use probe_rs::probe::Probe;
use send_wrapper::SendWrapper;

use self::chip::Chip;
use self::probe::VirtualProbe;
use crate::board::Socket;

/// A handle on the emulated chip. Clones refer to the same one. It stays on the thread that made it:
/// probe-rs wants a probe to be `Send`, and the emulator is not.
#[derive(Clone)]
pub struct Emulator(SendWrapper<Rc<RefCell<Chip>>>);

impl std::fmt::Debug for Emulator {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Emulator").finish_non_exhaustive()
    }
}

impl Emulator {
    /// A blank chip on a board that is built as the bench file says.
    pub fn new(socket: &Socket, file: &BenchFile) -> Self {
        socket.board().build(file.design(), file.fixture().options);
        socket.board().follow_trimming();
        let mut chip = Chip::new(socket.clone(), file.pins);
        chip.cable.failure =
            socket.board().condition().failed_swd_transfer.map(|number| (number, number % 2 == 1));
        Self(SendWrapper::new(Rc::new(RefCell::new(chip))))
    }

    fn chip(&self) -> RefMut<'_, Chip> {
        self.0.borrow_mut()
    }

    /// Plugs in a virtual probe.
    pub fn connect(&self) -> Connection {
        self.chip().cable.probe_plugged_in = true;
        let probe = Probe::from_specific_probe(Box::new(VirtualProbe::new(self.clone())));
        Connection { probe, clock: Box::new(self.clone()), name: probe::NAME.to_owned(), lock: None }
    }

    /// Lets the chip run with no help from the host.
    pub fn run_for(&self, time: Duration) {
        self.chip().run_for(time.into());
    }

    /// Pulls the probe's USB cable.
    pub fn unplug_probe(&self) {
        self.chip().cable.probe_plugged_in = false;
    }

    /// How many packets the probe has answered, and how many SWD transfers it has made.
    pub fn traffic(&self) -> (u64, u64) {
        let cable = &self.chip().cable;
        (cable.round_trips, cable.transfers)
    }

    /// Fails one transfer, after so many more. If it `is_carried_out`, only its answer is damaged.
    pub fn fail_transfer(&self, after: u64, is_carried_out: bool) {
        let cable = &mut self.chip().cable;
        cable.failure = Some((cable.transfers + after, is_carried_out));
    }

    /// Pulls the wires between the probe and the chip.
    pub fn cut_swd(&self) {
        self.chip().cable.swd_connected = false;
    }

    /// Resets the chip, as a dip in its supply would.
    pub fn reset(&self) {
        self.chip().reset();
    }

    /// Flips a bit of the word at this address.
    pub fn flip_bit(&self, address: u32) {
        let word = self.chip().debug_read(address);
        self.chip().debug_write(address, word ^ 1, 4);
    }

    /// From now on the DMA reads as zeros, as if it did not work as the host expects.
    pub fn disable_dma(&self) {
        self.chip().soc.dma = None;
    }

    /// Stops the processor where it is, as a hung program or a stray debugger would.
    pub fn halt(&self) {
        self.chip().debug.halted = true;
    }

    /// Sends the processor to an address where there is nothing.
    pub fn derail(&self) {
        self.chip().derail();
    }

    /// The most stack that the firmware has used.
    pub fn stack_used(&self) -> u32 {
        self.chip().stack_used()
    }

    /// The core voltage in millivolts, and the system clock in hertz.
    pub fn operating_point(&self) -> (u32, u32) {
        self.chip().soc.operating_point()
    }
}

impl Clock for Emulator {
    fn now(&self) -> Duration {
        self.chip().soc.now.into()
    }

    fn sleep(&mut self, time: Duration) {
        self.run_for(time);
    }
}
