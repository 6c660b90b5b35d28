//! Each limit of time, from just inside and just outside.

use lcd_rig_audit::Audit;
use lcd_rig_audit::Mistake::{self, *};
use lcd_rig_record::Outcome::{self, *};
use rstest::rstest;

use crate::common::spec;
use crate::driver::{Driver, Program, printed, program, supply, with_vdd};
use crate::product::{Port, Product, USUAL};
use crate::recording::*;

const CLEAR: u8 = 0x01;
const HOME: u8 = 0x02;
/// The printed times at 350 kHz.
const FASTEST_CLEAR: i64 = 1_172_571_429;
const FASTEST_SHORT: i64 = 28_542_857;

fn ready() -> Driver {
    Driver::new(Port::Eight).initialise().clone()
}

fn audited(driver: &Driver) -> Audit {
    driver.audit(&printed("lcd1602"))
}

fn reason<'a>(audit: &'a Audit, id: &str) -> &'a str {
    check(audit, id).reason.as_deref().unwrap_or_default()
}

#[rstest]
#[case(FASTEST_CLEAR - 1, Fail, "", &[])]
#[case(FASTEST_CLEAR, Fail, "A", &[])]
#[case(1520 * US - NS, Fail, "A", &[])]
#[case(1520 * US, Pass, "A", &[SlowOscillator])]
#[case(2160 * US - 1, Pass, "A", &[SlowOscillator])]
#[case(2160 * US, Pass, "A", &[])]
fn a_wait_after_clear(
    #[case] wait: i64,
    #[case] expected: Outcome,
    #[case] shown: &str,
    #[case] found: &[Mistake],
) {
    let audit = audited(ready().commands(&[CLEAR]).after(wait).write("A"));
    assert_eq!((outcome(&audit, "execution.clear"), screen(&audit)[0]), (expected, shown));
    assert_eq!(mistakes(&audit), found);
    assert_eq!(outcome(&audit, "driver.slow_oscillator"), if found.is_empty() { Pass } else { Marginal });
    assert!(!audit.notes.concat().contains("too soon for any legal"));
}

#[test]
fn a_wait_that_the_samples_cannot_tell_from_the_slowest_oscillators_is_marginal() {
    let mut driver = ready();
    driver.commands(&[CLEAR]).after(2160 * US).write("AB");
    let audit = driver.sampled(10_000_000);
    assert_eq!((mistakes(&audit), outcome(&audit, "driver.slow_oscillator")), (vec![], Marginal));
    assert_eq!(outcome(&audit, "driver.text_off_glass"), Pass);
}

#[test]
fn a_short_flow_excuses_only_the_wait_after_function_set() {
    let mut driver = Driver::new(Port::Eight);
    driver.initialise_as_sitronix().commands(&[0x0C]).after(45 * US).write("A");
    let audit = driver.audit(&spec("wh1602b"));
    assert_eq!(mistakes(&audit), [SlowOscillator]);
    assert!(!audit.findings[0].message.contains("Function set"));
    assert_eq!(mistakes(&audited(ready().commands(&[0x38]).after(45 * US).write("A"))), [SlowOscillator]);
}

#[rstest]
#[case(380 * US, Marginal, "assumed")]
#[case(380 * US - NS, Fail, "no controller of the family would accept this")]
fn a_quarter_of_an_assumed_time_is_the_least(
    #[case] wait: i64,
    #[case] expected: Outcome,
    #[case] why: &str,
) {
    let audit = ready().commands(&[CLEAR]).after(wait).write("A").audit(&spec("hd44780-16x2"));
    assert_eq!(outcome(&audit, "execution.clear"), expected);
    assert!(reason(&audit, "execution.clear").contains(why));
}

#[test]
fn an_assumed_address_set_up_never_fails() {
    let mut driver = ready();
    driver.product.setup = NS;
    assert_eq!(outcome(&driver.write("A").audit(&spec("hd44780-16x2")), "timing.address_setup"), Marginal);
}

impl Driver {
    fn status(&mut self, after: i64, is_busy: bool) -> &mut Self {
        self.after(after).transfer(false, true, u8::from(is_busy) << 7)
    }
}

#[rstest]
#[case::ready_too_soon(program(|d| d.status(80 * US - 1, false).after(US * 100).write("A")), Some("never rises"))]
#[case::ready_in_time(program(|d| d.status(80 * US, false).after(US * 100).write("A")), None)]
#[case::trusted(program(|d| d.status(10 * US, false).after(FASTEST_CLEAR - 10 * US - 1).write("A")), Some("never rises"))]
#[case::not_trusted(program(|d| d.status(10 * US, false).after(FASTEST_CLEAR - 10 * US).write("A")), None)]
#[case::busy_at_first(program(|d| d.status(10 * US, true).status(10 * US, false).write("A")), None)]
#[case::busy_in_time(program(|d| d.status(1520 * US, true).after(900 * US).write("A")), None)]
#[case::busy_too_long(program(|d| d.status(1520 * US + 1, true).after(1000 * US - 1).write("A")), Some("goes on"))]
#[case::waited_for(program(|d| d.status(1520 * US + 1, true).after(1000 * US).write("A")), None)]
#[case::ready_late(program(|d| d.status(2200 * US, false).write("A")), None)]
#[case::still_busy(program(|d| d.status(4320 * US, true)), None)]
#[case::hung(program(|d| d.status(4320 * US + 1, true)), Some("never clears"))]
fn polls_vouch_for_a_wait_only_if_the_flag_works(#[case] run: Program, #[case] doubt: Option<&str>) {
    let audit = audited(run(ready().commands(&[CLEAR])).wait(US));
    assert_eq!(outcome(&audit, "execution.clear"), if doubt.is_some() { Inconclusive } else { Pass });
    assert!(reason(&audit, "execution.clear").contains(doubt.unwrap_or_default()));
}

#[rstest]
#[case::always_polled(program(|d| d.status(10 * US, false).write("A")), Pass, "polled every time")]
#[case::polled_once(program(|d| d.status(MS, false).commands(&[HOME]).after(MS).write("A")), Fail, "beyond the limit: 1")]
#[case::hung(program(|d| d.status(9 * MS, true)), Inconclusive, "never clears")]
#[case::failed_and_hung(program(|d| d.after(1500 * US).commands(&[HOME]).status(9 * MS, true)), Fail, "beyond the limit")]
#[case::last(program(|d| d), NotTested, "does not occur")]
fn an_instruction_that_is_not_waited_for(#[case] run: Program, #[case] expected: Outcome, #[case] why: &str) {
    let audit = audited(run(ready().commands(&[HOME])).wait(US));
    assert_eq!(outcome(&audit, "execution.home"), expected);
    assert!(reason(&audit, "execution.home").contains(why));
}

#[rstest]
#[case(CLEAR, "execution.clear", Inconclusive)]
#[case(HOME, "execution.home", NotTested)]
fn slow_samples_doubt_only_a_wait_that_was_judged(
    #[case] command: u8,
    #[case] id: &str,
    #[case] expected: Outcome,
) {
    let mut driver = Driver::new(Port::Eight);
    (driver.product.setup, driver.product.pulse) = (3 * US, 3 * US);
    driver.initialise().commands(&[command]).status(9 * MS, true).wait(MS);
    assert_eq!(outcome(&driver.sampled(1_000_000), id), expected);
}

#[rstest]
#[case::busy_then_ready(program(|d| d.transfer(false, true, 0x80).wait(MS).transfer(false, true, 0)), Pass)]
#[case::silent_bus(program(|d| d.transfer(false, true, 0)), Fail)]
fn polls_stand_for_the_power_on_wait_if_the_flag_was_seen(#[case] run: Program, #[case] expected: Outcome) {
    let audit = audited(run(supply(&mut with_vdd(Port::Eight), true, MS)).initialise());
    assert_eq!(outcome(&audit, "driver.power_on_wait"), expected);
}

#[rstest]
#[case([4100 * US, 100 * US], None)]
#[case([4100 * US - NS, 100 * US], Some("first"))]
#[case([4100 * US, 100 * US - NS], Some("second"))]
fn the_waits_of_an_initialisation(#[case] waits: [i64; 2], #[case] missed: Option<&str>) {
    let mut driver = Driver::new(Port::Eight);
    driver.lone(0x30, 0).after(waits[0]).lone(0x30, 0).after(waits[1]).lone(0x30, 70 * US).set_up();
    let audit = audited(&driver);
    assert_eq!(outcome(&audit, "driver.init_wait"), if missed.is_some() { Fail } else { Pass });
    assert_eq!(audit.findings.len(), usize::from(missed.is_some()));
    assert!(missed.is_none_or(|which| audit.findings[0].message.contains(which)));
    assert_eq!(reason(&audit, "driver.init_wait").contains("beyond the limit: 1"), missed.is_some());
}

#[rstest]
#[case(FASTEST_SHORT - 1, true)]
#[case(FASTEST_SHORT, false)]
fn a_lone_0_may_be_a_display_control(#[case] wait: i64, #[case] is_doubted: bool) {
    let audit = audited(Driver::new(Port::Four).lone(0, 0).after(wait).lone(0x20, 3 * MS).set_up());
    assert_eq!(audit.notes.concat().contains("if DB0 to DB3 are open"), is_doubted);
}

#[test]
fn a_0_on_eight_recorded_lines_is_no_instruction() {
    let audit = audited(ready().commands(&[0x00]).after(10 * US).write("A"));
    assert_eq!((audit.verdict, screen(&audit)[0]), (lcd_rig_record::Verdict::Pass, "A"));
}

#[test]
fn of_an_initialisation_only_function_set_is_taken_too_soon() {
    let mut driver = with_vdd(Port::Eight);
    supply(&mut driver, true, 50 * MS).lone(0x30, 5 * MS).lone(0x30, MS).lone(0x30, 0);
    driver.after(10 * US).commands(&[0x38]).after(10 * US).commands(&[0x0C, 0xC0]).write("A");
    let audit = audited(&driver);
    assert_eq!((audit.display_on, screen(&audit)), (false, vec!["", "A"]));
}

#[test]
fn a_later_good_start_does_not_excuse_writes_before_the_supply() {
    let mut driver = with_vdd(Port::Eight);
    supply(driver.wait(MS).initialise(), true, 50 * MS).write("A");
    supply(supply(&mut driver, false, 50 * MS), true, 50 * MS).initialise();
    let audit = audited(&driver);
    assert_eq!(outcome(&audit, "driver.power_on_wait"), Fail);
    assert!(audit.findings[0].message.starts_with("The driver writes while VDD is low"));
}

#[test]
fn each_bus_timing_is_measured() {
    let mut driver = Driver::on(Product::new(Port::Eight, &[], 1));
    (driver.product.setup, driver.product.pulse, driver.product.hold) = (100 * NS, 300 * NS, 0);
    driver.wait(MS).commands(&[0x80]).transfer(false, true, 0x01).after(470 * NS).write("A");
    driver.commands(&[0x80]).transfer(true, true, b'A').wait(MS).commands(&[0x80]);
    driver.after(430 * NS).transfer(false, true, 0x80).wait(MS).write("B").after(420 * NS).write("C");
    let audit = audited(&driver);
    let ids = [
        "enable_cycle",
        "enable_pulse_width",
        "address_setup",
        "address_hold",
        "data_setup",
        "data_hold",
        "read_delay",
    ];
    let measured = ids.map(|id| check(&audit, &format!("timing.{id}")).measured.and_then(|time| time.low));
    assert_eq!(measured, [420.0, 300.0, 100.0, 30.0, 400.0, 20.0, 60.0].map(Some));
    assert_eq!(audit.events[0].message, "Enable cycle of 470 ns, against 500 ns");
    assert!(reason(&audit, "timing.enable_cycle").ends_with("one rise of E to the next"));
    assert!(!reason(&audit, "timing.enable_pulse_width").contains("Keep E"));
    let cycle = check(&audit, "timing.enable_cycle");
    assert_eq!((cycle.unit.unwrap().symbol(), cycle.limit.unwrap().at_least), ("ns", Some(500.0)));
    assert_eq!(reason(&audit, "timing.read_hold"), "a logic analyser cannot see it");
}

/// Each read's data come so long after E rises.
fn reads(delays: &[i64]) -> Audit {
    let mut driver = ready();
    for (index, delay) in delays.iter().enumerate() {
        driver.product.read_delay = *delay;
        driver.transfer(true, true, index as u8 + 0x41).wait(70 * US);
    }
    audited(&driver)
}

#[rstest]
#[case(&[0], NotTested, "does not occur")]
#[case(&[160 * NS, 100 * NS], Pass, "the worst")]
#[case(&[100 * NS, 160 * NS, 161 * NS], Fail, "beyond the limit: 1;")]
fn a_read_delay_is_a_maximum(#[case] delays: &[i64], #[case] expected: Outcome, #[case] why: &str) {
    let audit = reads(delays);
    assert_eq!(outcome(&audit, "timing.read_delay"), expected);
    assert!(reason(&audit, "timing.read_delay").contains(why));
}

#[test]
fn the_first_ten_cases_are_listed_and_the_worst_has_the_waveform() {
    let mut driver = ready();
    for pulse in [230, 220, 219, 218, 217, 216, 215, 214, 213, 212, 211, 210, 200, 200] {
        driver.product.pulse = pulse * NS;
        driver.write("A");
    }
    let audit = audited(&driver);
    assert!(reason(&audit, "timing.enable_pulse_width").starts_with("cases beyond the limit: 13;"));
    let drawn: Vec<_> = audit.events.iter().map(|event| !event.waveform.is_empty()).collect();
    assert_eq!(drawn, [[false; 10].as_slice(), &[true]].concat());
    assert_eq!(audit.events[10].message, "Enable pulse width of 200 ns, against 230 ns");
    let first_of_the_worst = driver.product.falls[driver.product.falls.len() - 2] - 200 * NS;
    assert_eq!(audit.events[10].time_s, first_of_the_worst as f64 / 1e12);
    assert_eq!(reads(&[170 * NS, 180 * NS, 165 * NS]).events.len(), 3);
}

#[test]
fn undefined_addresses_are_counted_and_the_first_ten_listed() {
    let audit = audited(ready().commands(&[0x80]).commands(&[0xB0; 12]).commands(&[0x80]));
    assert!(reason(&audit, "address_map.defined").starts_with("undefined addresses set: 12, the first 0x30"));
    assert_eq!(audit.events.len(), 10);
    assert_eq!(outcome(&audited(ready().commands(&[0xC0])), "address_map.defined"), Pass);
}

#[test]
fn only_a_backpack_changes_lines_at_exactly_one_time() {
    let mut driver = ready();
    driver.product.setup = 0;
    let exact = audited(driver.write("A"));
    assert_eq!(exact.events[0].message, "Address set-up of 0 ns, against 40 ns");
    let audit = driver.sampled(10_000_000);
    assert_eq!(outcome(&audit, "timing.address_setup"), Inconclusive);
    assert!(
        reason(&audit, "timing.address_setup").contains("cannot tell which side") && audit.events.is_empty()
    );

    let mut driver = Driver::new(Port::Backpack { address: 0x27, pins: USUAL, has_neighbours: false });
    driver.initialise().product.i2c(0x27 << 1, &[0x4D, 0x49, 0x8D, 0x89]);
    let audit = driver.wait(MS).sampled(1_000_000);
    assert_eq!(outcome(&audit, "timing.address_setup"), Fail);
    assert!(reason(&audit, "timing.read_delay").contains("through a backpack"));
}
