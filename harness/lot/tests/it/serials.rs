//! A serial list reads the same however it was saved.

use lcd_rig_lot::read_serials;
use rstest::rstest;

fn read(name: &str, bytes: &[u8]) -> Result<Vec<String>, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    read_serials(&folder.path().join(name)).map_err(|error| error.to_string())
}

#[rstest]
#[case("list.txt", "007\nÉ-12\nab 3")]
#[case("list.txt", "\r\n 007 \r\n\r\nÉ-12\u{A0}\r\n\tab 3\r\n")]
#[case("list.txt", "007\rÉ-12\rab 3\r")]
#[case("list.txt", "Serial Number\n007\nÉ-12\nab 3\n")]
#[case("list.csv", "007\nÉ-12\nab 3\n")]
#[case("list.csv", "\"S/N\"\r\n\"007\"\r\n\"É-12\"\r\n\"\"\r\n\"ab 3\"\r\n")]
#[case("list.csv", "sep=;\nSeriennummer;\n=\"007\";\nÉ-12;\n;\nab 3;\n")]
#[case("list.csv", "Kennung\n007\nÉ-12\nab 3\n")]
#[case("list.csv", "box,serial,note\n1,007,\n1,É-12,\"bent, a little\"\n2,ab 3,\n")]
fn a_list(#[case] name: &str, #[case] text: &str) {
    let marked = format!("\u{FEFF}{text}");
    let wide =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    let legacy = text.chars().map(|c| c as u8).collect();
    for bytes in [
        text.into(),
        marked.clone().into_bytes(),
        wide(&marked, u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
        wide(text, u16::to_le_bytes),
        legacy,
    ] {
        assert_eq!(read(name, &bytes).unwrap(), ["007", "É-12", "ab 3"], "{bytes:?}");
    }
}

#[test]
fn in_a_plain_list_every_character_belongs_to_the_serial() {
    assert_eq!(read("list.txt", b"a,b\n\"c\"\nSERIAL-1\n").unwrap(), ["a,b", "\"c\"", "SERIAL-1"]);
}

#[rstest]
#[case("serial\n1.23457E+11\n", "line 2: 1.23457E+11 is a serial that a spreadsheet took for a number")]
#[case("A1,B1\nA2,B2\n", "line 1: more than one column")]
#[case("serial\n\n", "holds no serial")]
#[case("Delivery 12\n\nserial\nA1\n", "line 3: this looks like the heading")]
#[case("serial\n\"A1\nA2\"\n", "line 2: a quote is not closed")]
fn a_list_that_cannot_be_trusted_is_refused(#[case] text: &str, #[case] message: &str) {
    let error = read("list.csv", text.as_bytes()).unwrap_err();
    assert!(error.contains(message), "{error}");
}
