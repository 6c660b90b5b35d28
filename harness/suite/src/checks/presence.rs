//! Whether there is a module in the socket, by its pull-ups and its supply current, and what it draws.

use lcd_rig_core::bus::Lines;
use lcd_rig_core::protocol::{Current, Op};
use lcd_rig_core::units::{Microamps, Micros};
use lcd_rig_record::rules::Allowance;
use lcd_rig_record::{Function, Interval, Profile};

use crate::case::Case;
use crate::family;
use crate::rig::{Halt, Rig, Section};
use crate::script::Script;

/// Ample for the weakest pull-up, 50 uA, to lift a line.
const RISE_TIME: Micros = Micros(30);
/// More than the board draws with an empty socket, and less than any module does.
const LEAST_CURRENT: Microamps = Microamps(50);
/// The shunt's 1 % with the INA226's gain error, and its offset with a count of rounding.
const GAIN_ERROR: f64 = 0.011;
const OFFSET_ERROR_MA: f64 = 0.007;
/// The most that the board itself draws through the shunt: the INA226's inputs.
const BOARD_LOAD_MA: f64 = 0.02;

#[derive(Clone, Copy, Debug)]
pub struct Signs {
    /// The data lines that rose when they were let go. An empty socket has no pull-ups.
    pub pulled_up: Lines,
    pub current: Option<Current>,
}

pub fn script(with_current: bool) -> Script {
    let script = Script::default().op(Op::Drive(Lines::NONE)).op(Op::Sense);
    let script = script.op(Op::Release(Lines::NONE)).wait(RISE_TIME).op(Op::Sense);
    if !with_current {
        return script;
    }
    // A line that is not driven high would add its pull-up's current.
    script.op(Op::Drive(Lines::DATA | Lines::ADDRESS)).op(Op::MeasureCurrent).op(Op::Release(Lines::ADDRESS))
}

impl Signs {
    pub fn read(section: &Section) -> Self {
        let pulled_up = match section.levels[..] {
            [held_low, released] => released & !held_low & Lines::DATA,
            _ => Lines::NONE,
        };
        Self { pulled_up, current: section.current }
    }

    /// `None` without a meter.
    pub fn draws_current(&self) -> Option<bool> {
        self.current.map(|current| !matches!(current, Current::Reading(reading) if reading < LEAST_CURRENT))
    }

    pub fn show_a_module(&self) -> bool {
        !self.pulled_up.is_empty() || self.draws_current() == Some(true)
    }
}

/// The last resort for a silent module with no pull-ups. A missing capacitor looks the same, so it is
/// not good enough for a verdict on a unit, and only a check uses it.
pub fn loads_the_supply(rig: &mut Rig, case: &mut Case) -> Result<bool, Halt> {
    if case.profile() != Profile::Check || !case.capabilities().senses_load {
        return Ok(false);
    }
    let section = case.run_one(rig, case.power_cycle().op(Op::Drive(Lines::NONE)).op(Op::MeasureCurrent))?;
    Ok(matches!(section.current, Some(Current::AtLeast(least)) if least > Microamps(0)))
}

pub fn judge_current(case: &mut Case, signs: &Signs) {
    let Some(current @ (Current::Reading(reading) | Current::AtLeast(reading))) = signs.current else {
        return;
    };
    let milliamps = f64::from(reading.0) / 1e3;
    let error = milliamps * GAIN_ERROR + OFFSET_ERROR_MA;
    let in_range = matches!(current, Current::Reading(_));
    let measured = Interval::new(
        Some((milliamps - error - BOARD_LOAD_MA).max(0.0)),
        in_range.then_some(milliamps + error),
    );
    let (id, scope) = (Function::SupplyCurrent, case.module_scope());
    let limit = case.ledger.get(id, scope).and_then(|check| check.limit).unwrap_or_default();
    let allowed = Interval { low: limit.at_least, high: limit.at_most };
    let terms = Allowance {
        works_at_setting: measured.middle().is_some_and(|middle| allowed.contains(middle)),
        bound: family::current_bound(case.spec()).map_or(f64::INFINITY, |bound| bound.0),
    };
    if case.ledger.measure(id.into(), scope, measured, terms).is_none() {
        return;
    }
    if !in_range {
        case.ledger.doubt(id, scope, "it is beyond the meter's range: measure it with another meter");
    } else if signs.draws_current() == Some(false) {
        let why = "the module draws no current: VDD may be open, or the meter bypassed by its jumper";
        case.ledger.doubt(id, scope, why);
    }
}
