//! Plays bursts on PIO0 (chapter 3). Three state machines drive a group of pins each and the fourth
//! samples. Each sets its own IRQ flag and waits, and one store clears all four in the same cycle.
//!
//! The processor fills the FIFOs before that store, so nothing it does can move an edge.

use lcd_rig_core::burst::{Burst, MIN_SPACING, Track};
use lcd_rig_core::fixture::PinMap;
use lcd_rig_core::protocol::Stop;
use lcd_rig_core::units::Ticks;
use rp2040_hal::pac;

pub const ENABLE: usize = 0;
pub const ADDRESS: usize = 1;
pub const DATA: usize = 2;
const SAMPLER: usize = 3;
const ALL: u8 = 0b1111;

/// A FIFO word has the level in its low bits, and above them a count that is zero on a track's last word.
const LEVEL_BITS: u32 = 9;
/// One pass through either program takes this many cycles more than its count.
const PASS: Ticks = Ticks(5);
/// An `in` this long after an `out` sees the pads at the instant that the `out` changed them: the output
/// register and the two-stage synchroniser (3.5.6.3). Samples are taken this much later, so that the host deals only with delays outside the chip.
const PIPELINE: Ticks = Ticks(3);

pub struct Player {
    pio: pac::PIO0,
}

fn count(ticks: Ticks) -> u32 {
    (ticks - PASS).0 as u32
}

impl Player {
    pub fn new(pio: pac::PIO0) -> Self {
        Self { pio }
    }

    /// Loads the programs and leaves every state machine waiting, whatever it was doing.
    pub fn reset(&mut self, map: &PinMap) {
        let program = pio::pio_asm!(
            "public driver:",
            "    irq set 0 rel",
            "    wait 0 irq 0 rel",
            "public driver_next:",
            "    pull block",
            "    out pins, 9",
            "    out x, 23",
            "    jmp !x driver",
            "public driver_hold:",
            "    jmp x-- driver_hold",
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
            [(driver, map.enable, 2), (driver, map.address, 2), (driver, map.data, 9), (sampler, 0, 0)];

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
                        .set_count()
                        .bits(0)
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
        self.feed_track(ENABLE, &burst.enable);
        self.feed_track(ADDRESS, &burst.address);
        self.feed_track(DATA, &burst.data);
        self.run(&burst.samples, burst.length)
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
        self.push(machine, u32::from(level) | lasts.map_or(0, count) << LEVEL_BITS);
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
        let mut at = Ticks(0);
        for &sample in samples {
            self.push(SAMPLER, count(sample + PIPELINE - at));
            at = sample + PIPELINE;
        }
        self.push(SAMPLER, count((length - at).max(MIN_SPACING)));
        self.push(SAMPLER, 0);
        // SAFETY: clears the four flags that the state machines wait on.
        self.pio.irq().write(|w| unsafe { w.irq().bits(ALL) });

        // Each turn takes several cycles, so this outlasts the burst.
        let mut patience = length.0 + 64;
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
