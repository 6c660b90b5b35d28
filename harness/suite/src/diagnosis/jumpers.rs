//! The wording of findings on a hand-wired rig, where a wire is a likelier cause than the module.

use lcd_rig_bench::wiring::{gpio_of, header_pin};
use lcd_rig_core::fixture::PinMap;
use lcd_rig_record::{Finding, FindingKind as Kind};
use lcd_rig_specs::{Line, Spec};

const OR_MODULE: &str = "If the wiring is right, the fault is the module's.";

fn gpio(number: u8) -> String {
    format!(
        "GP{number}{}",
        header_pin(number).map(|pin| format!(" (the Pico's pin {pin})")).unwrap_or_default()
    )
}

/// Words each finding for the wires, and puts a wire first among the alternatives of a cause.
pub fn blame_the_wires_first(findings: &mut [Finding], spec: &Spec, pins: &PinMap) {
    findings.iter_mut().for_each(|finding| reword(finding, spec, pins));
    for alternatives in findings.chunk_by_mut(|a, b| a.cause == b.cause) {
        alternatives.sort_by_key(|finding| finding.kind != Kind::OpenLine);
    }
}

/// Leaves a finding that no wire can cause as it is.
fn reword(finding: &mut Finding, spec: &Spec, pins: &PinMap) {
    let list = |name: &dyn Fn(Line) -> String| {
        finding.lines.iter().map(|line| name(*line)).collect::<Vec<_>>().join(" and ")
    };
    let (lines, gpios) = (list(&|line| spec.describe(line)), list(&|line| gpio(gpio_of(pins, line))));
    finding.message = match finding.kind {
        Kind::Absent => format!(
            "No module answers, and no pull-up lifts the data lines. Check the wires to its VSS and VDD, and that {} reaches E.",
            gpio(pins.enable)
        ),
        Kind::SupplyShort => format!(
            "VDD does not come up when {} switches it on. Unplug the Pico. Check that VDD and VSS are not swapped or joined, \
             that no backlight is fed from VDD, and every part between that pin and VDD. {OR_MODULE}",
            gpio(pins.power)
        ),
        Kind::OpenVdd => {
            format!("The module runs from its signal lines, so its VDD is open: check that wire. {OR_MODULE}")
        }
        Kind::OpenLine if finding.lines.iter().any(|line| line.enables().is_some()) => format!(
            "{lines} gets no strobe: its wire, which starts at {gpios}, is missing or loose, or RS, R/W and E are in the wrong order. {OR_MODULE}"
        ),
        Kind::OpenLine => {
            format!("{lines} is open: its wire, which starts at {gpios}, is missing or loose. {OR_MODULE}")
        }
        Kind::StuckLine => {
            let (level, rail) =
                if finding.level == Some(1) { ("high", "a supply") } else { ("low", "ground") };
            format!(
                "{lines} is stuck {level}: follow its wiring from {gpios}, and look for a short to {rail} or a missing link. {OR_MODULE}"
            )
        }
        Kind::Bridge => format!(
            "{lines} are shorted together: follow their wires from {gpios}, and look at the header's solder. {OR_MODULE}"
        ),
        Kind::Swap => format!("{lines} are swapped: they must come from {gpios}, in that order."),
        _ => return,
    };
}
