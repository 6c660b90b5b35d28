//! What an audit says that it could not see, and what it then leaves unjudged.

use lcd_rig_audit::Audit;
use lcd_rig_audit::Mistake::{self, *};
use lcd_rig_record::{Outcome, Verdict};
use rstest::rstest;

use crate::common::{ids, spec};
use crate::driver::{Driver, Program, printed, program, supply, with_vdd};
use crate::product::{Port, Product, USUAL};
use crate::recording::*;

const NOTES: [&str; 9] = [
    "no complete strobe",
    "Nothing is written",
    "never pulses",
    "no R/W channel",
    "Only one of",
    "VDD is never high",
    "VDD is off",
    "middle of a byte",
    "switched off at the end",
];

fn rename<'a>(driver: &'a mut Driver, from: &str, to: &'static str) -> &'a mut Driver {
    *driver.product.recording.names.iter_mut().find(|name| **name == from).unwrap() = to;
    driver
}

fn second(driver: &mut Driver) -> &mut Driver {
    driver.product.enable = "E2";
    driver
}

#[rstest]
#[case("acm1602u", &[], program(|d| d.initialise()), &[])]
#[case("acm1602u", &[], program(|d| d), &["no complete strobe"])]
#[case("acm1602u", &[], program(|d| rename(d.initialise(), "RW", "spare")), &["no R/W channel"])]
#[case("acm1602u", &[], program(|d| d.initialise().commands(&[0x08])), &["switched off at the end"])]
#[case("acm1602u", &[], program(|d| d.initialise().lone(0x80, MS)), &["middle of a byte"])]
#[case("acm1602u", &["VDD"], program(|d| d.initialise()), &["VDD is never high"])]
#[case("acm1602u", &["VDD"], program(|d| supply(supply(d, true, 50 * MS).initialise(), false, MS)), &["VDD is off"])]
#[case("acm1602u", &["VDD"], program(|d| supply(d, true, 50 * MS).transfer(false, true, 0)), &["Nothing is written", "switched off at the end"])]
#[case("acm4004c", &[], program(|d| d.initialise()), &["Only one of"])]
#[case("acm4004c", &["E2"], program(|d| d), &["no complete strobe"])]
#[case("acm4004c", &["E2"], program(|d| d.initialise()), &["never pulses"])]
#[case("acm4004c", &["E2"], program(|d| second(d.initialise()).initialise()), &[])]
#[case("acm4004c", &["E2", "VDD"], program(|d| supply(d, true, 50 * MS).initialise()), &["never pulses"])]
fn a_capture_gets_the_notes_that_apply(
    #[case] name: &str,
    #[case] channels: &[&'static str],
    #[case] run: Program,
    #[case] expected: &[&str],
) {
    let audit = run(Driver::on(Product::new(Port::Four, channels, 1)).wait(45 * MS)).audit(&spec(name));
    let notes = audit.notes.concat();
    assert_eq!(NOTES.into_iter().filter(|note| notes.contains(note)).collect::<Vec<_>>(), expected);
}

#[rstest]
#[case("driver.power_on_wait", "a channel named VDD")]
#[case("driver.init_wait", "from its start")]
#[case("driver.nibble_slip", "no byte is sent on 4 bits")]
#[case("driver.no_resynchronisation", "does not start again")]
#[case("driver.one_line_mode", "no whole Function set")]
#[case("driver.text_off_glass", "does not occur")]
fn a_mistake_that_could_not_be_looked_for_says_why(#[case] id: &str, #[case] why: &str) {
    let audit = Driver::new(Port::Eight).commands(&[0x0C, 0x80]).audit(&printed("lcd1602"));
    let check = check(&audit, id);
    assert!(check.outcome == Outcome::NotTested && check.reason.as_ref().unwrap().contains(why), "{check:?}");
}

#[test]
fn nothing_is_judged_after_a_broken_transfer_and_what_came_before_it_stands() {
    let mut driver = Driver::new(Port::Backpack { address: 0x27, pins: USUAL, has_neighbours: false });
    driver.initialise().commands(&[0xB0, 0x40]).write("before").commands(&[0x80]).write("abc");
    let fall = *driver.product.falls.last().unwrap();
    driver.commands(&[0xB1, 0x90]).write("after");
    let changes = &mut driver.product.recording.changes;
    let at = changes.iter().rposition(|(at, levels)| *at < fall - 30 * US && levels & 1 == 1).unwrap();
    let (time, levels) = changes[at];
    changes.splice(at + 1..at + 1, [(time + US, levels & !1), (time + 2 * US, levels)]);

    let audit = driver.audit(&printed("lcd1602"));
    assert_eq!(
        (audit.verdict, mistakes(&audit), audit.events.len()),
        (Verdict::Inconclusive, vec![TextInCgram], 1)
    );
    assert_eq!(ids(&audit.checks, Outcome::Marginal), ["address_map.defined", "driver.text_in_cgram"]);
    assert_eq!(ids(&audit.checks, Outcome::Pass), [""; 0]);
    assert!(check(&audit, "driver.power_on_wait").reason.as_ref().unwrap().contains("VDD"));
}

/// It starts too soon after VDD, and writes off the glass.
fn hasty(pulse: i64, hertz: i64, run: Program) -> Audit {
    let mut driver = with_vdd(Port::Four);
    (driver.product.setup, driver.product.pulse, driver.product.hold) = (3 * US, pulse, 3 * US);
    supply(&mut driver, true, 2 * MS).initialise().write("seventeen letters");
    run(&mut driver).commands(&[0x80]).write("end").commands(&[0x80]).sampled(hertz)
}

fn slip(driver: &mut Driver) -> &mut Driver {
    driver.product.strobe(true, false, 0x60);
    driver.wait(70 * US)
}

/// A data line takes a level that no strobe does.
fn unstrobed(driver: &mut Driver) -> &mut Driver {
    for high in [true, false, true] {
        driver.wait(5 * US).product.recording.set("D7", high);
    }
    driver.wait(5 * US)
}

const WITHDRAWN: &[Mistake] = &[PowerOnWait];
const JUDGED: &[Mistake] = &[PowerOnWait, TextOffGlass];
const SLIPPED: &[Mistake] = &[PowerOnWait, TextOffGlass, NibbleSlip];

/// At 1 MHz, a pulse of 1 µs is always in one sample only, one of 1.6 µs sometimes, and one of 3 µs never.
#[rstest]
#[case(1000, 1, program(|d| d), JUDGED)]
#[case(1000, 1, slip, WITHDRAWN)]
#[case(1600, 1, slip, SLIPPED)]
#[case(1600, 1, unstrobed, WITHDRAWN)]
#[case(3000, 1, unstrobed, JUDGED)]
#[case(100, 10, slip, SLIPPED)]
fn a_driver_is_not_judged_where_the_analyser_may_have_missed_pulses(
    #[case] pulse_ns: i64,
    #[case] megahertz: i64,
    #[case] run: Program,
    #[case] expected: &[Mistake],
) {
    assert_eq!(mistakes(&hasty(pulse_ns * NS, megahertz * 1_000_000, run)), expected);
}
