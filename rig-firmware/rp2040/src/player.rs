//! Plays bursts on PIO0 (chapter 3). Three state machines drive a group of pins each and the fourth
//! samples. Each sets its own IRQ flag and waits, and one store clears all four in the same cycle.
//!
//! The processor fills the FIFOs before that store, so nothing it does can move an edge.

use lcd_rig_core::balance;
use lcd_rig_core::burst::{Burst, HANDOVER, KEEP, MIN_SPACING, RELEASED, Track};
use lcd_rig_core::fixture::PinMap;
use lcd_rig_core::protocol::Stop;
use lcd_rig_core::units::Ticks;
use rp2040_hal::pac;

use crate::pins;

pub const ENABLE: usize = 0;
pub const ADDRESS: usize = 1;
pub const DATA: usize = 2;
const SAMPLER: usize = 3;
const ALL: u8 = 0b1111;

/// A driver's FIFO word has a flag in bit 0, then eight bits, and above them a count. The eight bits are
/// levels, or with the flag set the address of the routine to run.
const COUNT_SHIFT: u32 = 9;
/// How many cycles more than its count each kind of word takes.
const LEVEL_PASS: Ticks = MIN_SPACING;
const RELEASE_PASS: Ticks = Ticks(9);
const KEEP_PASS: Ticks = Ticks(11);
const SAMPLE_PASS: Ticks = Ticks(5);
/// Samples are taken this much later than their place, so that the host deals only with delays outside
/// the chip. A driver's `out` comes two cycles later in its pass than the sampler's `in`. The output
/// register and the two-stage synchroniser (3.5.6.3) take three more.
const PIPELINE: Ticks = Ticks(2 + 3);
/// More turns of a loop than a state machine needs to finish the steps that lead to a burst.
const PATIENCE: i32 = 64;

pub struct Player {
    pio: pac::PIO0,
    /// The words that run each routine, without a count.
    end: u32,
    release: u32,
    keep: u32,
    /// The GPIO that drives DB0.
    data_pin: u8,
    is_released: bool,
}

impl Player {
    pub fn new(pio: pac::PIO0) -> Self {
        Self { pio, end: 0, release: 0, keep: 0, data_pin: 0, is_released: true }
    }

    /// Loads the programs and leaves every state machine waiting, whatever it was doing.
    pub fn reset(&mut self, map: &PinMap) {
        // `set pins` works a buffer's enable, and `out pindirs` the pads of a rig without one. Each
        // circuit's pins are set up to ignore the other.
        let program = pio::pio_asm!(
            "public driver:",
            "    irq set 0 rel",
            "    wait 0 irq 0 rel",
            "public driver_next:",
            "    pull block",
            "    out x, 1",
            "    jmp x-- routine",
            "    out pins, 8",
            "    out x, 23",
            "public driver_hold:",
            "    jmp x-- driver_hold",
            "routine:",
            "    out pc, 8",
            "public release:",
            "    out x, 23",
            "    out pindirs, 8",
            "    set pins, 1",
            "    jmp driver_hold",
            "public keep:",
            "    out x, 23",
            "    mov pins, pins",
            "    mov osr, !null",
            "    out pindirs, 8",
            "    set pins, 0",
            "    jmp driver_hold",
            "finished:",
            "    push block",
            "public sampler:",
            "    irq set 0 rel",
            "    wait 0 irq 0 rel",
            "public sampler_next:",
            "    pull block",
            "    in pins, 8",
            "    out x, 32",
            "    jmp !x finished",
            "public sampler_hold:",
            "    jmp x-- sampler_hold",
        );
        let labels = &program.public_defines;
        let driver = [labels.driver, labels.driver_next, labels.driver_hold];
        let sampler = [labels.sampler, labels.sampler_next, labels.sampler_hold];
        let machines =
            [(driver, map.enable, 2), (driver, map.address, 2), (driver, map.data, 8), (sampler, 0, 0)];
        [self.end, self.release, self.keep] =
            [labels.driver, labels.release, labels.keep].map(|address| (address as u32) << 1 | 1);
        (self.data_pin, self.is_released) = (map.data, true);

        let pio = &self.pio;
        // SAFETY: the PAC calls any raw field value unsafe. These are addresses within the program, GPIO
        // numbers from a validated pin map, and masks of the four state machines; none can touch memory.
        unsafe {
            pio.ctrl().write(|w| w.sm_enable().bits(0));
            for (address, instruction) in program.program.code.iter().enumerate() {
                pio.instr_mem(address).write(|w| w.bits((*instruction).into()));
            }
            pio.ctrl().write(|w| w.sm_restart().bits(ALL));
            for (index, ([entry, next, hold], first_pin, pins)) in machines.into_iter().enumerate() {
                let sm = pio.sm(index);
                sm.sm_execctrl().write(|w| w.wrap_bottom().bits(next as u8).wrap_top().bits(hold as u8));
                sm.sm_pinctrl().write(|w| {
                    w.out_base()
                        .bits(first_pin)
                        .out_count()
                        .bits(pins)
                        .in_base()
                        .bits(map.sense)
                        .set_base()
                        .bits(map.data_release())
                        .set_count()
                        .bits((index == DATA).into())
                });
                // Changing the join empties the FIFOs. The drivers end up with all eight words for transmit.
                for join in [index == SAMPLER, index != SAMPLER] {
                    sm.sm_shiftctrl()
                        .write(|w| w.out_shiftdir().set_bit().in_shiftdir().clear_bit().fjoin_tx().bit(join));
                }
                // An unconditional jump is encoded as its address alone.
                sm.sm_instr().write(|w| w.bits(entry as u32));
            }
            pio.irq().write(|w| w.irq().bits(ALL));
            pio.fdebug().write(|w| w.bits(u32::MAX));
            pio.ctrl().write(|w| w.sm_enable().bits(ALL));
        }
    }

    pub fn play(&mut self, burst: &Burst) -> Result<[u8; 2], Stop> {
        if let Some(byte) = burst.first_byte() {
            self.step_to(byte)?;
        }
        self.feed_track(ENABLE, &burst.enable);
        self.feed_track(ADDRESS, &burst.address);
        self.await_rest(ALL)?;
        self.feed_track(DATA, &burst.data);
        self.is_released = burst.data.edges().last().is_some_and(|edge| edge.level == RELEASED);
        self.run(&burst.samples, burst.length)
    }

    /// Starts the data lines on their way to a byte, in balanced steps.
    #[inline(always)]
    fn step_to(&mut self, byte: u8) -> Result<(), Stop> {
        self.await_rest(1 << DATA)?;
        if self.is_released {
            self.feed(DATA, KEEP, None);
            self.start(1 << DATA);
            self.await_rest(1 << DATA)?;
        }
        let present = (pins::levels() >> self.data_pin) as u8;
        if present != byte {
            balance::steps(present, byte).for_each(|step| self.feed(DATA, step.into(), Some(MIN_SPACING)));
            self.push(DATA, self.end);
            self.start(1 << DATA);
        }
        Ok(())
    }

    /// Waits until these state machines have set their flags, and so wait to be started.
    #[inline(always)]
    fn await_rest(&self, machines: u8) -> Result<(), Stop> {
        let rests = |_| self.pio.irq().read().irq().bits() & machines == machines;
        if (0..PATIENCE).any(rests) { Ok(()) } else { Err(Stop::Underrun) }
    }

    #[inline(always)]
    fn start(&mut self, machines: u8) {
        // SAFETY: clears the flags that these state machines wait on.
        self.pio.irq().write(|w| unsafe { w.irq().bits(machines) });
    }

    #[inline(always)]
    fn feed_track(&mut self, machine: usize, track: &Track) {
        let mut edges = track.edges();
        while let [edge, rest @ ..] = edges {
            self.feed(machine, edge.level, rest.first().map(|next| next.at - edge.at));
            edges = rest;
        }
    }

    /// Queues a level, with how long it lasts if another follows.
    #[inline(always)]
    pub fn feed(&mut self, machine: usize, level: u16, lasts: Option<Ticks>) {
        let (word, pass) = match level {
            ..RELEASED => (u32::from(level) << 1, LEVEL_PASS),
            KEEP => (self.keep, KEEP_PASS),
            _ => (self.release, RELEASE_PASS),
        };
        match lasts {
            Some(time) => self.push(machine, word | ((time - pass).0 as u32) << COUNT_SHIFT),
            None => [word, self.end].into_iter().for_each(|word| self.push(machine, word)),
        }
    }

    #[inline(always)]
    fn push(&mut self, machine: usize, word: u32) {
        // SAFETY: any word may go into a FIFO.
        self.pio.txf(machine).write(|w| unsafe { w.bits(word) });
    }

    /// Starts what has been fed, and waits for its end. After an underrun the player needs a reset.
    #[inline(always)]
    pub fn run(&mut self, samples: &[Ticks], length: Ticks) -> Result<[u8; 2], Stop> {
        // The sampler reads at the start of every word, so also at the burst's start and at its end.
        let count = |ticks: Ticks| (ticks - SAMPLE_PASS).0 as u32;
        let mut at = Ticks(0);
        for &sample in samples {
            self.push(SAMPLER, count(sample + PIPELINE - at));
            at = sample + PIPELINE;
        }
        self.push(SAMPLER, count((length - at).max(MIN_SPACING)));
        self.push(SAMPLER, 0);
        self.start(ALL);

        // Each turn takes several cycles, so this outlasts the burst.
        let mut patience = length.0 + PATIENCE;
        while self.pio.fstat().read().rxempty().bits() & 1 << SAMPLER != 0 {
            patience -= 1;
            if patience == 0 {
                return Err(Stop::Underrun);
            }
        }
        let [_, last, before_last, _] = self.pio.rxf(SAMPLER).read().bits().to_le_bytes();
        // TXSTALL is sticky: it shows that a `pull` found its FIFO empty, however briefly.
        if self.pio.fdebug().read().txstall().bits() != 0 {
            return Err(Stop::Underrun);
        }
        Ok(if samples.len() == 2 { [before_last, last] } else { [last, 0] })
    }
}

const _: () = assert!(KEEP_PASS.0 <= HANDOVER.0 && RELEASE_PASS.0 <= HANDOVER.0);
