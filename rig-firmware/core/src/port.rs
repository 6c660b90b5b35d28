//! What the engine needs from a board.

use crate::burst::Burst;
use crate::bus::Lines;
use crate::fixture::{Circuit, Fixture, Revision};
use crate::protocol::{Current, Identity, Observation, Op, Stop, SupplyReading};
use crate::units::{Micros, Millivolts, Stamp};

pub trait Port {
    /// Takes the board's build. Called in the safe state.
    fn identify(&mut self, fixture: &Fixture) -> Result<Identity, Stop>;

    /// As [`Self::identify`], for any circuit.
    fn adopt(&mut self, fixture: &Fixture, circuit: Circuit) -> Result<Identity, Stop> {
        if circuit == Circuit::LoadSwitch { self.identify(fixture) } else { Err(Stop::Malformed) }
    }

    /// Makes a burst's edges, and returns the data lines as they were at its sample points.
    fn play(&mut self, burst: &Burst) -> Result<[u8; 2], Stop>;

    /// The levels of all lines at the module's connector.
    fn sense(&mut self) -> Lines;

    fn now(&mut self) -> Stamp;

    /// Lets at least this much time pass. The engine asks for a millisecond at most.
    fn idle(&mut self, time: Micros);

    /// Switches the supply on, with every line low or released. A fixed supply ignores the voltage.
    fn power_on(&mut self, supply: Millivolts) -> Result<(), Stop>;

    /// When the last [`Self::power_on`] closed the switch, if that was not the first thing that it did.
    fn switched_on_at(&self) -> Option<Stamp> {
        None
    }

    /// Takes every line low or releases it, then switches the supply off.
    fn make_safe(&mut self);

    /// Whether the load switch is limiting its current, or VDD has collapsed.
    fn overcurrent(&mut self) -> bool;

    fn measure_current(&mut self) -> Result<Current, Stop>;

    /// What the last [`Self::power_on`] read of VDD, if the host has described the module.
    fn supply_reading(&self) -> Option<SupplyReading> {
        None
    }

    /// Runs an op that only a [`Board`](crate::board::Board) can, and returns its answer.
    fn ask_board(&mut self, op: &Op) -> Result<Option<Observation>, Stop> {
        match op {
            Op::AskRevision => Ok(Some(Observation::Revision(Revision::One))),
            Op::Load(_) => Ok(None),
            _ => Err(Stop::PartSilent),
        }
    }

    /// Called several times a second during a sequence, for the watchdog and the waiting host.
    fn keep_alive(&mut self);
}
