//! Text that nobody can see, and drawings that only look like it.

use lcd_rig_audit::Mistake::{self, *};
use lcd_rig_record::Outcome;
use rstest::rstest;

use crate::common::spec;
use crate::driver::{Driver, Program, printed, program, supply, with_vdd};
use crate::product::{Port, Product};
use crate::recording::*;

#[rstest]
#[case::six_different_rows(b"aabbcdef", None)]
#[case::seven_different_rows(b"aabcdefg", Some("aabcdefg"))]
#[case::upper_bits_differ(b"aabbcdEE", Some("aabbcdEE"))]
#[case::upper_bits_differ_once(b"Aabbcdee", Some("Aabbcdee"))]
#[case::no_whole_character(b"aaaaaaaaa", Some("aaaaaaaaa"))]
#[case::blanks(b"    ", None)]
#[case::two_rows_of_a_drawing(b"ab\0\0", None)]
#[case::three_letters(b"abc\0\0", Some("abc▒"))]
#[case::eighth_row(b"\0\0\0\0\0\0\0A", Some("A"))]
#[case::one_letter_inside(b"\0a", None)]
#[case::two_letters_inside(b"\0ab", Some("ab"))]
#[case::drawing_goes_on(b"\0abc\0\0", None)]
#[case::as_many_others(b"\0ab\xDF\xDF", None)]
#[case::fewer_others(b"\0abc\xDF\xDF", Some("abc··"))]
#[case::word_at_the_end(b"\0\0\0abcd", Some("abcd"))]
#[case::word_with_a_space(b"\0\0\0a cd", Some("a cd"))]
#[case::three_at_the_end(b"\0\0\0\0abc", None)]
#[case::signs_at_the_end(b"\0\0\0ab{d", None)]
#[case::repeats_at_the_end(b"\0\0\0abca", None)]
#[case::repeats_before_the_end(b"\0\0abca", Some("abca"))]
#[case::line_feed(b"A\n", Some("A"))]
#[case::long(b"a\xDFcdefghijklmnopqrstuvwxyz", Some("a·cdefghijklmnopqrstuvwx"))]
fn printable_bytes_in_cgram(#[case] bytes: &[u8], #[case] text: Option<&str>) {
    let audit =
        Driver::new(Port::Eight).initialise().commands(&[0x40]).write(bytes).audit(&printed("lcd1602"));
    let quoted: Vec<_> =
        audit.findings.iter().filter_map(|finding| finding.message.split('"').nth(1)).collect();
    assert_eq!(quoted, Vec::from_iter(text));
}

fn read(driver: &mut Driver, address: u8) -> &mut Driver {
    driver.commands(&[0x80 | address]).transfer(true, true, b' ').wait(70 * US)
}

#[rstest]
#[case::letter_at_a_set_address(program(|d| d.commands(&[0x43]).write("A")), &[TextInCgram])]
#[case::two_drawings(program(|d| d.commands(&[0x40]).write([b'a'; 8]).commands(&[0x48]).write([b'A'; 8])), &[])]
#[case::last_column(program(|d| d.commands(&[0xCF]).write("x")), &[])]
#[case::read_on_the_glass(program(|d| read(d.commands(&[0xD0]).write("x"), 0x00)), &[TextOffGlass])]
#[case::read_off_it(program(|d| read(read(d.commands(&[0xD0]).write("x"), 0x10), 0x00)), &[])]
fn text_that_may_be_meant(#[case] run: Program, #[case] expected: &[Mistake]) {
    assert_eq!(mistakes(&run(Driver::new(Port::Eight).initialise()).audit(&printed("lcd1602"))), expected);
}

#[rstest]
#[case::as_at_power_on(Port::Eight, program(|d| d), "hd44780-16x2", Outcome::Marginal)]
#[case::glass_of_one_line(Port::Eight, program(|d| d), "hd44780-16x1", Outcome::Pass)]
#[case::half_a_function_set(Port::Four, program(|d| d.lone(0x20, MS)), "hd44780-16x2", Outcome::NotTested)]
fn a_driver_that_sets_no_line_count(
    #[case] port: Port,
    #[case] start: Program,
    #[case] name: &str,
    #[case] expected: Outcome,
) {
    let mut driver = with_vdd(port);
    start(supply(&mut driver, true, 50 * MS)).commands(&[0x0C, 0x01]).write("Hi");
    assert_eq!(outcome(&driver.audit(&spec(name)), "driver.one_line_mode"), expected);
}

#[test]
fn one_line_mode_explains_its_undefined_addresses() {
    let mut driver = Driver { two_lines: false, ..Driver::new(Port::Eight) };
    let audit = driver.initialise().commands(&[0xD4]).write("Hi").audit(&printed("lcd2004"));
    assert_eq!(
        (mistakes(&audit), outcome(&audit, "address_map.defined")),
        (vec![OneLineMode], Outcome::NotTested)
    );
}

#[rstest]
#[case::earliest(["E2", "E"], program(|d| d.initialise().commands(&[0x40]).write("Hi")), TextInCgram, 2)]
#[case::both_at_power_on(["E", "E2"], program(|d| d.commands(&[0x0C]).write("Hi")), OneLineMode, 1)]
fn of_two_controllers_with_one_mistake_the_first_is_named(
    #[case] order: [&'static str; 2],
    #[case] run: Program,
    #[case] kind: Mistake,
    #[case] controller: u8,
) {
    let mut driver = Driver::on(Product::new(Port::Eight, &["E2", "VDD"], 1));
    supply(&mut driver, true, 50 * MS);
    for enable in order {
        driver.product.enable = enable;
        run(&mut driver);
    }
    let audit = driver.audit(&spec("acm4004c"));
    assert_eq!((mistakes(&audit), u8::from(audit.findings[0].controller)), (vec![kind], controller));
}

fn ends_after(driver: &mut Driver, time: i64) -> &mut Driver {
    driver.product.recording.now = driver.product.falls.last().unwrap() + time;
    driver
}

#[rstest]
#[case::blanks(program(|d| d.write("  ")), Outcome::NotTested)]
#[case::text_then_a_blank(program(|d| d.write("A ")), Outcome::Marginal)]
#[case::drawing(program(|d| ends_after(d.commands(&[0x40]).write([1]), 100 * MS)), Outcome::NotTested)]
#[case::drawing_long_ago(program(|d| ends_after(d.commands(&[0x40]).write([1]), 100 * MS + 1)), Outcome::Marginal)]
#[case::no_data(program(|d| d.wait(200 * MS)), Outcome::NotTested)]
#[case::switched_on(program(|d| d.write("A").commands(&[0x0C, 0x08])), Outcome::Pass)]
#[case::written_in_the_dark(program(|d| d.commands(&[0x0C, 0x08]).write("A")), Outcome::Pass)]
#[case::lost_its_switch(program(|d| d.write("A").after(10 * US).commands(&[0x0C])), Outcome::NotTested)]
fn a_display_that_is_left_off(#[case] run: Program, #[case] expected: Outcome) {
    let mut driver = with_vdd(Port::Eight);
    run(supply(&mut driver, true, 50 * MS).commands(&[0x38, 0x08, 0x01]));
    assert_eq!(outcome(&driver.audit(&printed("lcd1602")), "driver.display_never_on"), expected);
}
