//! Specs that are sound, and that the rig cannot test.

use lcd_rig_bench::{BenchFile, BenchInfo, BoardDesign, Capabilities};
use lcd_rig_record::Profile;
use lcd_rig_specs::{Instruction, Milliamps, Nanos, Spec, Timing};

use crate::checks::backlight;
use crate::checkup;
use crate::supplies::Supplies;

/// The meter's range ends here, and no LCD draws more.
const MOST_CURRENT: Milliamps = Milliamps(40.0);

/// Why a bench with these capabilities must not power a module of this spec, if there is a reason.
fn wrong_supply(spec: &Spec, capabilities: Capabilities) -> Option<String> {
    let Spec { name, supply, .. } = spec;
    let has = if capabilities.adjusts_supply {
        capabilities.supply.reach.to_string()
    } else {
        Supplies::new(spec, capabilities).nominal().to_string()
    };
    let advice = match capabilities.jumpers {
        None => "if the module takes such a supply, give that as its nominal one".to_owned(),
        Some(_) => {
            let all = BoardDesign::all()
                .iter()
                .map(|design| Capabilities::of(design, design.parts.unwrap_or_default()));
            let able = all.filter(|other| Supplies::new(spec, *other).suit()).map(|other| other.title).next();
            let elsewhere =
                able.map_or("no other rig suits it".to_owned(), |title| format!("use {title} to qualify it"));
            match capabilities.supply.fixed < supply.nominal {
                true => format!("`lcd-rig check` shows here whether it works; {elsewhere}"),
                false => elsewhere,
            }
        }
    };
    (!Supplies::new(spec, capabilities).suit()).then(|| {
        format!(
            "{name} runs from {} ({} nominal), but {} supplies {has}: {advice}",
            supply.range(),
            supply.nominal,
            capabilities.title
        )
    })
}

/// Why this bench cannot test a module of this spec, if there is a reason.
pub fn unsuited(spec: &Spec, bench: &BenchInfo) -> Option<String> {
    let capabilities = bench.capabilities();
    wrong_supply(spec, capabilities).or_else(|| backlight::unmet_demand(spec, capabilities))
}

/// Why a run must not start on the hand-wired rig of this file, if there is a reason. What another
/// board has is known only once it answers.
pub fn refusal(spec: &Spec, profile: Profile, file: &BenchFile) -> Option<String> {
    // Nothing is measured, so any tick will do.
    let info = Some(file.info(Nanos(1.0))).filter(|info| info.capabilities().jumpers.is_some())?;
    match profile {
        Profile::Check => unsuited(&checkup::relaxed(spec, info.capabilities()), &info),
        _ => unsuited(spec, &info),
    }
}

/// Why the rig cannot test a module of this spec, if there is a reason.
pub fn unsupported(spec: &Spec) -> Option<String> {
    let Spec { name, supply_current: current, .. } = spec;
    let mut reasons = Vec::from_iter(wrong_supply(spec, Capabilities::widest()));
    let currents = [current.min, current.typical, current.max];
    if let Some(drawn) = currents.into_iter().flatten().find(|drawn| *drawn > MOST_CURRENT) {
        reasons.push(format!("{name} draws {drawn}, and the rig cannot supply more than {MOST_CURRENT}"));
    }
    if let Some(instant) = Instruction::ALL.into_iter().find(|i| spec.execution.get(*i).value == Nanos(0.0)) {
        reasons.push(format!(
            "{name} takes no time for {}, and the rig cannot test a controller that never shows its busy flag",
            instant.title()
        ));
    }
    Some(reasons.join("; ")).filter(|reasons| !reasons.is_empty())
}

/// Where a pass of this spec says less than its user may think.
pub fn warnings(spec: &Spec) -> Vec<String> {
    let mut warnings = Vec::new();
    if let Some(why) = spec.backlight.as_ref().and_then(backlight::beyond_the_rig) {
        warnings.push(format!("Its backlight will not be tested: {why}."));
    }
    if Timing::MEASURABLE.into_iter().all(|timing| spec.timing.get(timing).source.is_assumed()) {
        warnings.push("All its bus timings are assumed, so a slow unit may pass as marginal. `--strict` fails such a unit.".to_owned());
    }
    warnings
}
