//! How slowly to go when nothing is under test.

use lcd_rig_bench::Budget;
use lcd_rig_core::burst::{CycleTiming, Knob};
use lcd_rig_core::bus::{BusWidth, Controllers, PerController};
use lcd_rig_core::protocol::{Config, Op};
use lcd_rig_core::units::Micros;
use lcd_rig_specs::{Nanos, Spec, Timing};

/// Safe timings lie at least this far inside the spec's own limits.
const ROOM: Nanos = Nanos(200.0);
/// A busy flag that is set for longer is taken to be stuck.
const PATIENCE: Micros = Micros::from_millis(200);
const CRAWL_FACTOR: i32 = 8;

#[derive(Clone, Copy, Debug)]
pub struct Pacing {
    pub safe: CycleTiming,
    pub low_nibble_first: Controllers,
    pub power_on: Micros,
    /// After each of the three function sets of an initialisation.
    pub function_set_waits: [Micros; 3],
    /// Longer than any instruction but Clear and Home.
    pub short_wait: Micros,
    /// Longer than any instruction.
    pub long_wait: Micros,
    deadline: Micros,
    counter_lag: Micros,
    pub hold_off: PerController<Micros>,
}

pub fn knob(timing: Timing) -> Option<Knob> {
    Timing::MEASURABLE
        .into_iter()
        .zip(Knob::ALL)
        .find(|(measurable, _)| *measurable == timing)
        .map(|(_, knob)| knob)
}

impl Pacing {
    /// For a unit of which nothing is known yet.
    pub fn new(spec: &Spec, budget: &Budget) -> Self {
        let safe = |timing: Timing, family: f64| {
            let limits = BusWidth::ALL.map(|width| spec.timing.get(timing).limit(width) + ROOM);
            budget.ticks(limits.into_iter().fold(Nanos(family), Nanos::max))
        };
        // Slower than the HD44780U at 2.7 V, the KS0066U, the ST7066U and the NT7605 alike.
        let (address_setup, address_hold) =
            (safe(Timing::AddressSetup, 200.0), safe(Timing::AddressHold, 200.0));
        let (data_setup, data_hold) = (safe(Timing::DataSetup, 400.0), safe(Timing::DataHold, 200.0));
        let sample = safe(Timing::ReadDelay, 550.0);
        let pulse = safe(Timing::EnablePulseWidth, 600.0).max(sample + budget.ticks(Nanos(50.0)));
        let windows = (pulse + address_setup + address_hold).max(data_setup + data_hold) + budget.ticks(ROOM);
        let cycle = safe(Timing::EnableCycle, 1400.0).max(windows);
        let waits = &spec.power_on;
        let (first, second) = (waits.after_first_function_set.value, waits.after_second_function_set.value);
        Self {
            safe: CycleTiming { cycle, pulse, address_setup, address_hold, data_setup, data_hold, sample },
            low_nibble_first: Controllers::NONE,
            power_on: waits.wait.value.as_wait(),
            // Until the unit has been timed, these must also suit the slowest legal oscillator.
            function_set_waits: [
                first.as_wait().max(Micros(4100)),
                second.as_wait().max(Micros(100)),
                Micros(100),
            ],
            short_wait: Micros(150),
            long_wait: Micros::from_millis(5),
            deadline: PATIENCE,
            counter_lag: Micros(50),
            hold_off: PerController::default(),
        }
    }

    /// For a unit that does not work at safe timings, so that its thresholds can still be found.
    pub fn crawling(self) -> Self {
        let safe = Knob::ALL
            .into_iter()
            .fold(self.safe, |safe, knob| safe.with(knob, safe.get(knob) * CRAWL_FACTOR));
        Self { safe, ..self }
    }

    /// Fits the waits to the longest times that the unit was seen to take.
    pub fn fitted(self, spec: &Spec, short: Micros, long: Micros) -> Self {
        // Each time was seen once, at one supply and one phase of the controller's clock.
        let [short_wait, long_wait] = [short, long.max(short)].map(|seen| Micros(seen.0 * 5 / 4));
        let waits = &spec.power_on;
        Self {
            // The first nibble can complete a Home that was left half sent.
            function_set_waits: [
                waits.after_first_function_set.value.as_wait().max(long_wait),
                waits.after_second_function_set.value.as_wait().max(short_wait),
                short_wait,
            ],
            short_wait,
            long_wait,
            deadline: Micros(long_wait.0 * 2),
            // It is 1.5 clocks, of the 10 that an instruction takes; and 7.9 us at the slowest legal clock.
            counter_lag: Micros(short.0 / 5).max(Micros(9)),
            ..self
        }
    }

    pub fn configure(&self) -> Op {
        self.configure_with(self.deadline)
    }

    /// For trials, which use no long instruction and often leave the busy flag unreadable.
    pub fn configure_impatient(&self) -> Op {
        self.configure_with(Micros(self.short_wait.0 * 2))
    }

    fn configure_with(&self, deadline: Micros) -> Op {
        let Self { safe, counter_lag, hold_off, low_nibble_first, .. } = *self;
        Op::Configure(Config { safe, deadline, counter_lag, hold_off, low_nibble_first })
    }
}
