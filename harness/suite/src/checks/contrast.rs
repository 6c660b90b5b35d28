//! Whether VO goes where the rig sets it. A module that holds it elsewhere shows a blank or a black glass.

use lcd_rig_bench::Capabilities;
use lcd_rig_core::protocol::Op;
use lcd_rig_record::{Check, Function, Interval, Limit, MeasureUnit, Outcome, Scope};
use lcd_rig_specs::{Millivolts, Spec};

use crate::case::{Case, Step};
use crate::script::Script;
use crate::supplies::{self, Supplies};

/// The most that the DAC and the resistors explain, and the error of the reading.
pub const SETTING_ERROR_MV: u16 = 500;
const READING_ERROR_MV: f64 = 150.0;

/// `None` on a board whose contrast is set by hand, and for a module without VO.
pub fn plan(spec: &Spec, capabilities: Capabilities, scope: Scope) -> Option<Check> {
    let drive = supplies::load(spec).drive_at(Supplies::new(spec, capabilities).nominal());
    let [at_least, at_most] =
        [-1.0, 1.0].map(|side| Some(f64::from(drive.0) + side * f64::from(SETTING_ERROR_MV)));
    let limit = Some(Limit { at_least, at_most, ..Limit::default() });
    (capabilities.sets_contrast && drive > Millivolts(0)).then(|| Check {
        unit: Some(MeasureUnit::Millivolts),
        limit,
        ..Check::new(Function::Contrast.into(), scope)
    })
}

pub fn step(case: &Case) -> Option<Step> {
    case.ledger.get(Function::Contrast, case.module_scope())?;
    Some(Step::new(Script::default().op(Op::MeasureContrast), |section, case| {
        let (set, scope) = (supplies::load(case.spec()).drive_at(case.nominal()), case.module_scope());
        let wanted = case.spec().contrast.as_ref().map(|contrast| Millivolts::from(contrast.drive));
        let Some((check, read)) = case.ledger.open(Function::Contrast, scope).zip(section.contrast) else {
            return;
        };
        let [low, high] = [-1.0, 1.0].map(|side| Some(f64::from(read.0) + side * READING_ERROR_MV));
        check.measured = Some(Interval::new(low, high));
        (check.outcome, check.reason) = match read.0.abs_diff(set.0) <= SETTING_ERROR_MV {
            true if wanted.is_some_and(|wanted| wanted.0.abs_diff(set.0) > SETTING_ERROR_MV) => (
                Outcome::NotTested,
                wanted.map(|wanted| {
                    format!("the spec's drive is {wanted}, and the rig can give it only {set}")
                }),
            ),
            true => (Outcome::Pass, Some(format!("VO was set {set} below VDD"))),
            false => (
                Outcome::Inconclusive,
                Some(format!(
                    "VO was set {set} below VDD, and is {read} below it: it is shorted on the module, or the rig is faulty. Run selftest"
                )),
            ),
        };
    }))
}
