//! Drivers that are odd and sound, and mistakes in other forms than the field reports'.

use lcd_rig_audit::Mistake::*;
use lcd_rig_audit::{Mistake, Options};
use lcd_rig_record::{Outcome, Verdict};
use lcd_rig_reports::audits;
use lcd_rig_specs::Volts;
use rstest::rstest;

use crate::common::spec;
use crate::driver::{Driver, Program, printed, program, supply, with_vdd};
use crate::product::{Port, Product, USUAL};
use crate::recording::*;

const HEART: [u8; 8] = [0x00, 0x0A, 0x1F, 0x1F, 0x0E, 0x04, 0x00, 0x00];

fn half_a_byte(driver: &mut Driver, rs: bool, byte: u8) -> &mut Driver {
    driver.product.strobe(rs, false, byte);
    driver.wait(70 * US)
}

#[rstest]
#[case::katakana(program(|d| d.initialise().write([0xB2, 0xC4, 0xB3, 0xC5, 0xB6, 0xD7, 0xDF, 0xE4])))]
#[case::bar_graph(program(|d| d.initialise().write([5, 5, 5, 4, 3, 2, 0xFF, 0xFF])))]
#[case::blanks_beyond_the_glass(program(|d| d.initialise().write([b' '; 80])))]
#[case::glyphs_with_upper_bits(program(|d| d.initialise().commands(&[0x40]).write(HEART.map(|row| row | 0x60)).write([0xFF; 8])))]
#[case::glyph_six_dots_wide(program(|d| d.initialise().commands(&[0x40]).write([0, 0x3E, 0x22, 0x3E, 0x22, 0x22, 0x3E, 0])))]
#[case::glyph_shifted_unmasked(program(|d| d.initialise().commands(&[0x40]).write(HEART.map(|row| row << 2))))]
#[case::written_in_the_dark(program(|d| d.initialise().commands(&[0x08]).write("later").commands(&[0x0C])))]
#[case::entry_shift(program(|d| d.initialise().commands(&[0x90, 0x07]).write("rolling in")))]
#[case::scratch_ram(program(|d| d.initialise().commands(&[0xA0]).write("k").commands(&[0xA0]).transfer(true, true, b'k')))]
#[case::function_set_again(program(|d| d.initialise().write("a").wait(90 * MS).commands(&[0x28, 0x83, 0x28, 0x02, 0x80])))]
#[case::address_3_then_restart(program(|d| d.initialise().commands(&[0x83]).initialise()))]
#[case::home_as_the_switch(program(|d| d.lone(0, 70 * US).initialise_cold().wait(50 * MS).commands(&[0x02]).set_up()))]
#[case::strays_at_reset(program(|d| half_a_byte(d.lone(0xF0, US), true, 0x50).lone(0x10, 20 * MS).initialise()))]
#[case::reset_in_mid_byte(program(|d| half_a_byte(d.initialise().write("cut sh"), true, 0x60).wait(50 * MS).initialise()))]
#[case::long_text(program(|d| d.initialise().commands(&[0x18]).write("0123456789 ".repeat(90))))]
fn a_sound_driver_gets_no_finding(#[case] run: Program, #[values(US, 70 * US, 6 * MS)] between_nibbles: i64) {
    let mut driver = Driver { between_nibbles, ..Driver::new(Port::Four) };
    let audit = run(&mut driver).wait(MS).commands(&[0x01, 0xC0]).write("end").audit(&printed("lcd1602"));
    assert_eq!((mistakes(&audit), audit.verdict), (vec![], Verdict::Pass), "{:?}", audits::reasons(&audit));
    assert!(audit.screen[1].contains("end") || audit.ddram[0][40..43] == *b"end");
}

#[test]
fn interrupts_between_nibbles_are_no_slip() {
    let mut driver = Driver::new(Port::Four);
    driver.initialise();
    for (index, byte) in b"0123456789ABCDEF".iter().enumerate() {
        driver.between_nibbles = if (3..9).contains(&index) { 3 * MS } else { US };
        driver.write([*byte]);
    }
    assert_eq!(mistakes(&driver.audit(&printed("lcd1602"))), []);
}

#[rstest]
#[case::no_lone_switch(program(|d| d.lone(0x30, 5 * MS).lone(0x30, MS).lone(0x30, MS).set_up()), NibbleSlip, "takes one strobe")]
#[case::function_set_for_8_bits(program(|d| d.initialise().commands(&[0x38, 0x0C])), NibbleSlip, "0x28, not 0x38")]
#[case::half_a_poll(program(|d| { d.initialise().product.strobe(false, true, 0); d }), NibbleSlip, "Pulse E twice")]
#[case::lost_nibble(program(|d| half_a_byte(d.initialise().write("ab"), true, 0x60).write("d")), NibbleSlip, "once too")]
#[case::restart_as_sitronix(
    program(|d| { d.between_nibbles = 70 * US; d.initialise().write("a").wait(50 * MS).lone(0x30, 5 * MS).commands(&[0x28]).set_up() }),
    NoResynchronisation,
    "still on 4"
)]
#[case::restart_in_mid_byte(program(|d| half_a_byte(d.initialise(), true, 0x60).wait(50 * MS).set_up()), NoResynchronisation, "not after power-on")]
#[case::init_in_two_bytes(program(|d| { d.between_nibbles = 2 * MS; d.commands(&[0x33, 0x32]).set_up() }), InitWait, "first")]
#[case::second_wait(program(|d| { d.init_waits[1] = 60 * US; d.initialise() }), InitWait, "second")]
#[case::address_without_0x80(program(|d| d.initialise().commands(&[0x43]).write("Hello")), TextInCgram, "\"Hello\"")]
#[case::one_letter(program(|d| d.initialise().commands(&[0x40]).write(HEART).write("A")), TextInCgram, "\"A\"")]
#[case::icon_then_text(program(|d| d.initialise().commands(&[0x40]).write(HEART).write("\0 Hello")), TextInCgram, "\" Hello\"")]
#[case::icon_in_text(program(|d| d.initialise().commands(&[0x40]).write(HEART).write("I \0 you")), TextInCgram, "\"I ▒ you\"")]
#[case::degrees(program(|d| d.initialise().commands(&[0x40]).write(HEART).write(b"25\xDFC")), TextInCgram, "\"25·C\"")]
#[case::line_ending(program(|d| d.initialise().commands(&[0x40]).write(HEART).write("OK\r\n")), TextInCgram, "\"OK\"")]
#[case::overflow(program(|d| d.initialise().write("seventeen letters")), TextOffGlass, "'s' is written to 0x10")]
#[case::quick_writes(program(|d| { d.short_wait = 42 * US; d.initialise() }), SlowOscillator, "53 µs after")]
fn a_mistake_is_the_only_finding(#[case] run: Program, #[case] kind: Mistake, #[case] words: &str) {
    let audit = run(&mut Driver::new(Port::Four))
        .commands(&[0xC0])
        .write("end")
        .commands(&[0x80])
        .audit(&printed("lcd1602"));
    assert_eq!(mistakes(&audit), [kind]);
    assert!(audit.findings[0].message.contains(words), "{}", audit.findings[0].message);
}

/// Nothing after the slip changes RS, so only the rhythm or the text shows it.
#[rstest]
fn a_slip_is_found_where_it_is_in_the_last_text(#[values(US, 70 * US)] between_nibbles: i64) {
    let mut driver = Driver { between_nibbles, ..Driver::new(Port::Four) };
    let stray = half_a_byte(driver.initialise().write("Temp"), true, 0x00).product.falls.last().copied();
    let audit = driver.write(" is normal").audit(&printed("lcd1602"));
    assert_eq!(
        (mistakes(&audit), Some((audit.findings[0].at_s * 1e12).round() as i64)),
        (vec![NibbleSlip], stray)
    );
}

#[rstest]
fn a_slip_in_the_last_two_bytes_is_found_by_the_rhythm(#[values(false, true)] restarts: bool) {
    let mut driver = Driver::new(Port::Four);
    half_a_byte(driver.initialise().write("Hel"), true, 0x60).write("lo");
    if restarts {
        driver.wait(2000 * MS).initialise();
    }
    assert_eq!(mistakes(&driver.audit(&printed("lcd1602"))), [NibbleSlip]);
}

#[rstest]
#[case::forgotten(program(|d| d.commands(&[0x28, 0x08, 0x01, 0x06]).write("Hi")), vec![DisplayNeverOn])]
#[case::rs_stuck_high(program(|d| d.write([0x28, 0x0C, 0x01, 0x06]).write("Hi")), vec![DisplayNeverOn])]
#[case::cut_short(program(|d| d.commands(&[0x28, 0x08, 0x01, 0x40]).write(HEART)), vec![])]
#[case::asleep(program(|d| d.set_up().write("Hi").commands(&[0x08]).wait(200 * MS)), vec![])]
fn a_display_that_is_never_on_is_a_finding(#[case] run: Program, #[case] expected: Vec<Mistake>) {
    let mut driver = with_vdd(Port::Four);
    let audit = run(supply(&mut driver, true, 50 * MS)
        .lone(0x30, 5 * MS)
        .lone(0x30, MS)
        .lone(0x30, MS)
        .lone(0x20, MS))
    .audit(&printed("lcd1602"));
    assert_eq!(mistakes(&audit), expected);
}

#[rstest]
#[case::left_busy(program(|d| d.wait(2500 * US).transfer(false, true, 0x80).write("Hi")), "the driver goes on")]
#[case::hung(program(|d| (0..9).fold(d, |d, _| d.wait(MS).transfer(false, true, 0xFF))), "never clears")]
fn a_flag_that_stays_busy_is_no_pass(#[case] run: Program, #[case] reason: &str) {
    let audit =
        run(Driver::new(Port::Four).initialise().transfer(false, false, 0x01)).audit(&printed("lcd1602"));
    assert_eq!(audit.verdict, Verdict::Inconclusive);
    assert!(audits::reasons(&audit).concat().contains(reason));
}

#[test]
fn a_screen_that_has_lost_bytes_is_no_pass_where_the_times_are_assumed() {
    let mut driver = Driver::new(Port::Four);
    driver.initialise().short_wait = 15 * US;
    assert_eq!(driver.write("Hello").audit(&spec("hd44780-16x2")).verdict, Verdict::Inconclusive);
}

#[rstest]
#[case(US, Verdict::Inconclusive)]
#[case(70 * US, Verdict::Pass)]
fn home_as_the_switch_needs_a_wait_after_its_0(#[case] between_nibbles: i64, #[case] verdict: Verdict) {
    let mut driver = Driver { between_nibbles, ..Driver::new(Port::Four) };
    assert_eq!(driver.commands(&[0x02]).set_up().write("Hi").audit(&printed("lcd1602")).verdict, verdict);
}

#[test]
fn a_library_may_probe_its_expander_before_it_initialises() {
    let mut driver = Driver::new(Port::Backpack { address: 0x27, pins: USUAL, has_neighbours: false });
    driver.product.i2c(0x27 << 1, &[0x00, 0xFF, 0x00]);
    assert_eq!(
        driver.wait(100 * MS).initialise().write("Hi").audit(&printed("lcd1602")).verdict,
        Verdict::Pass
    );
}

#[test]
fn data_that_goes_with_the_enable_is_a_hold_time_and_no_other_wiring() {
    let mut driver = Driver::new(Port::Backpack { address: 0x27, pins: USUAL, has_neighbours: false });
    for nibble in [3, 3, 3, 2, 2, 8, 0, 12, 0, 1, 0, 6, 8, 3, 12, 5] {
        driver.wait(5 * MS).product.i2c(0x27 << 1, &[nibble << 4 | 8, nibble << 4 | 12, 8]);
    }
    assert_eq!(outcome(&driver.audit(&printed("lcd1602")), "timing.data_hold"), Outcome::Fail);
}

#[test]
fn a_40x4_needs_both_controllers_initialised_and_one_read_at_a_time() {
    let mut driver = Driver::on(Product::new(Port::Eight, &["E2", "VDD"], 1));
    supply(&mut driver, true, 50 * MS).initialise().write("top");
    let audit = driver.audit(&spec("acm4004c"));
    assert_eq!(mistakes(&audit), [DisplayNeverOn]);
    assert!(audit.findings[0].message.starts_with("The other controller is written to"));
    driver.product.enable = "E2";
    driver.initialise().product.recording.set("RW", true);
    driver.wait(US).product.recording.set("E", true);
    driver.transfer(false, true, 0x00).product.recording.set("E", false);
    let audit = driver.wait(US).audit(&spec("acm4004c"));
    assert_eq!(mistakes(&audit), [BothEnablesRead]);
    assert!(audit.findings[0].message.starts_with("Both enables are high"));
}

#[test]
fn two_slips_that_cancel_are_found_by_the_rhythm() {
    let mut driver = Driver::new(Port::Four);
    half_a_byte(half_a_byte(driver.initialise().write("ab"), true, 0x20).write("cdefg"), true, 0x70)
        .write("h");
    assert_eq!(mistakes(&driver.commands(&[0x80]).audit(&printed("lcd1602"))), [NibbleSlip]);
}

#[test]
fn a_slip_after_thousands_of_strobes_has_its_time_and_its_waveform() {
    let mut driver = Driver { polls: true, ..Driver::new(Port::Four) };
    driver.initialise();
    for _ in 0..60 {
        driver.commands(&[0x80]).write("0123456789");
    }
    let stray = *half_a_byte(&mut driver, true, 0x40).product.falls.last().unwrap();
    let audit = driver.commands(&[0x80; 200]).audit(&printed("lcd1602"));
    let finding = &audit.findings[0];
    assert_eq!((finding.kind, (finding.at_s * 1e12).round() as i64), (NibbleSlip, stray));
    assert!(finding.waveform.0.iter().any(|change| change.at_s == finding.at_s));
}

#[test]
fn an_8_bit_driver_that_chooses_4_bits_is_told_so() {
    let mut driver = Driver::new(Port::Eight);
    let audit = driver
        .commands(&[0x28, 0x0C, 0x01, 0x06])
        .write("Hello")
        .commands(&[0xC0])
        .write("x")
        .audit(&printed("lcd1602"));
    assert_eq!((mistakes(&audit), audit.verdict), (vec![NibbleSlip], Verdict::Fail));
}

#[test]
fn an_8_bit_bus_with_four_lines_recorded_is_no_pass_and_no_slip() {
    for start in [0, 52 * MS] {
        let mut driver = Driver::new(Port::Eight);
        (0..4).fold(driver.initialise(), |driver, _| driver.commands(&[0x80]).write("Hello"));
        driver.product.recording.names[3..7].copy_from_slice(&["A", "B", "C", "F"]);
        let audit =
            audit_of(&printed("lcd1602"), driver.product.recording.from(start).exact(), &Options::default())
                .unwrap();
        assert_eq!((mistakes(&audit), audit.verdict), (vec![], Verdict::Inconclusive));
    }
}

#[rstest]
#[case::waits(program(|d| supply(d, true, 16 * MS).initialise()), None)]
#[case::stray_at_power_on(program(|d| supply(d, true, MS).lone(0xF0, 20 * MS).initialise()), None)]
#[case::cycled(program(|d| supply(supply(supply(d, true, 20 * MS).initialise_cold(), false, 50 * MS), true, 20 * MS).initialise_cold()), None)]
#[case::early_the_second_time(program(|d| supply(supply(supply(d, true, 20 * MS).initialise(), false, 50 * MS), true, MS).initialise()), Some(PowerOnWait))]
#[case::before_the_supply(program(|d| supply(d.initialise(), true, 20 * MS)), Some(PowerOnWait))]
#[case::no_switch(program(|d| supply(d, true, 20 * MS).set_up()), Some(NibbleSlip))]
#[case::brown_out(program(|d| supply(supply(supply(d, true, 20 * MS).initialise(), false, 5 * MS), true, 20 * MS)), Some(NibbleSlip))]
fn vdd_gives_the_moment_and_the_state_of_power_on(#[case] run: Program, #[case] kind: Option<Mistake>) {
    let audit = run(with_vdd(Port::Four).wait(MS)).commands(&[0x80]).write("Hi").audit(&printed("lcd1602"));
    assert_eq!(mistakes(&audit), Vec::from_iter(kind));
    assert_eq!(outcome(&audit, "driver.power_on_wait") == Outcome::Pass, kind != Some(PowerOnWait));
}

#[rstest]
#[case("hd44780-16x2", Outcome::Marginal, Verdict::Pass)]
#[case("jm204a", Outcome::Fail, Verdict::Fail)]
fn missing_an_assumed_wait_is_marginal(
    #[case] name: &str,
    #[case] outcome: Outcome,
    #[case] verdict: Verdict,
) {
    let audit = supply(&mut with_vdd(Port::Four), true, 2 * MS).initialise().audit(&spec(name));
    assert_eq!(
        (mistakes(&audit), audit.findings[0].outcome, audit.verdict),
        (vec![PowerOnWait], outcome, verdict)
    );
}

#[rstest]
#[case(1000 * US, Outcome::Marginal)]
#[case(100 * US, Outcome::Fail)]
fn an_assumed_time_fails_a_driver_that_no_controller_could_follow(
    #[case] long_wait: i64,
    #[case] expected: Outcome,
) {
    let audit = Driver { long_wait, ..Driver::new(Port::Four) }.initialise().audit(&spec("hd44780-16x2"));
    assert_eq!(outcome(&audit, "execution.clear"), expected);
}

#[test]
fn the_ks0066us_flow_is_sound_only_where_it_is_printed() {
    let mut driver = Driver::new(Port::Four);
    driver.lone(0x20, US).set_up().write("Hi");
    assert_eq!(
        (driver.audit(&spec("jm204a")).verdict, driver.audit(&printed("lcd1602")).verdict),
        (Verdict::Pass, Verdict::Fail)
    );
}

#[test]
fn a_busy_flag_that_never_rises_proves_nothing() {
    let mut driver = Driver::new(Port::Four);
    driver.initialise().transfer(false, false, 0x01).transfer(false, true, 0x00).write("Hi");
    assert_eq!(outcome(&driver.audit(&printed("lcd1602")), "execution.clear"), Outcome::Inconclusive);
}

#[test]
fn a_capture_of_reads_alone_is_no_pass() {
    let mut driver = Driver::new(Port::Four);
    let audit =
        driver.transfer(false, true, 0x28).wait(MS).transfer(false, true, 0x0C).audit(&printed("lcd1602"));
    assert_eq!(audit.verdict, Verdict::Inconclusive);
}

#[test]
fn each_controller_of_a_40x4_keeps_its_own_step() {
    let mut driver = Driver::on(Product::new(Port::Four, &["E2"], 1));
    for (enable, text) in [("E", "top"), ("E2", "bottom")] {
        driver.product.enable = enable;
        driver.wait(20 * MS).initialise().write(text);
    }
    for _ in 0..200 {
        driver.commands(&[0xC0]).write("x");
    }
    let audit = driver.audit(&spec("acm4004c"));
    assert_eq!((mistakes(&audit), screen(&audit)), (vec![], vec!["top", "", "bottom", "x"]));
    driver.product.enable = "E";
    let audit = half_a_byte(&mut driver, true, 0x40).commands(&[0x80]).audit(&spec("acm4004c"));
    assert_eq!((mistakes(&audit), u8::from(audit.findings[0].controller)), (vec![NibbleSlip], 1));
}

#[test]
fn the_supply_chooses_the_timing_table() {
    let text = std::fs::read_to_string(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../specs/modules/hd44780-16x2.json"
    ))
    .unwrap();
    let supply = r#""supply": {"min": "2.7 V", "nominal": "5 V", "max": "5.5 V", "source": {"section": "1"}}, "maker""#;
    let spec = lcd_rig_specs::parse(&text.replace("\"maker\"", supply), "wide.json".as_ref()).unwrap();
    let mut driver = Driver::new(Port::Four);
    driver.product.pulse = 300 * NS;
    let capture = driver.initialise().product.recording.exact();
    let at = |volts| {
        let audit = audit_of(&spec, &capture, &Options { supply: Some(Volts(volts)), ..Options::default() })?;
        Ok::<_, String>(outcome(&audit, "timing.enable_pulse_width"))
    };
    assert_eq!((at(5.0), at(3.3)), (Ok(Outcome::Pass), Ok(Outcome::Marginal)));
    assert!(at(1.8).unwrap_err().contains("runs from 2.7 V to 5.5 V"));
}

#[test]
fn the_dots_show_the_font_the_custom_characters_and_what_is_not_known() {
    let mut driver = Driver::new(Port::Four);
    driver.initialise().commands(&[0x48]).write(HEART).commands(&[0x80]).write([b'T', 1, 9, 2, 0xFF]);
    let cells = |name, line: usize| driver.audit(&spec(name)).dots[line][..25].to_owned();
    assert_eq!(cells("hd44780-16x2", 1), ["00100", "01010", "01010", "?????", "11111"].concat());
    assert_eq!(cells("wh1602b", 2), ["00100", "11111", "11111", "?????", "?????"].concat());
}

#[test]
fn the_page_draws_each_finding_and_keeps_the_drivers_text_as_text() {
    let audit =
        Driver::new(Port::Four).initialise().commands(&[0x40]).write("<b>&amp;").audit(&printed("lcd1602"));
    let page = audits::html(&audit);
    assert_eq!(page.matches("<svg").count(), 2);
    assert!(audit.findings[0].message.contains("<b>&amp;") && !page.contains("<b>"));
}
