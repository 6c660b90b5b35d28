//! Real photographs, files that are none, and the patterns.

use std::collections::HashMap;
use std::io::Write;
use std::path::Path;

use lcd_rig_glass::{Corners, Pattern, Photo, read};
use rstest::rstest;

const CLEAR: [&str; 4] = ["luma-20x4.jpg", "luma-clock.jpg", "rplcd-20x4.jpg", "doneth-f00.png"];

/// Each corner is moved by up to a dot across and down, in twelve ways for each photograph.
#[test]
fn real_glass_is_read_from_rough_corners() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/photos");
    let Ok(index) = csv::Reader::from_path(folder.join("index.csv")) else {
        let _ = writeln!(std::io::stderr(), "SKIPPED: the photographs of real modules are not in ../shared");
        return;
    };
    let (mut printed, mut wrong, mut state) = (0, Vec::new(), 1u32);
    for entry in index.into_deserialize::<HashMap<String, String>>().map(Result::unwrap) {
        if !CLEAR.contains(&&*entry["file"]) {
            continue;
        }
        let spec = lcd_rig_specs::load(&format!("hd44780-{}", entry["geometry"])).unwrap();
        let photo = Photo::load(&folder.join(&entry["file"])).unwrap();
        let corners: Vec<f32> = entry["corners"].split(',').map(|at| at.parse().unwrap()).collect();
        let dot = (corners[2] - corners[0]) / (6.0 * f32::from(spec.geometry.columns));
        for round in 0..12 {
            let mut moved = |at: &f32| {
                state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                let share = (state >> 16) as f32 / 32768.0 - 1.0;
                (at + dot * if round < 4 { share } else { share.signum() }).to_string()
            };
            let corners = corners.iter().map(&mut moved).collect::<Vec<_>>().join(",");
            for (number, row) in (1..).zip(read(&spec, &photo, corners.parse().unwrap()).unwrap()) {
                let truth = &entry[&format!("row{number}")];
                for (true_one, seen) in
                    truth.chars().zip(row.chars()).filter(|(true_one, _)| *true_one != '¤')
                {
                    printed += usize::from(true_one != ' ');
                    if true_one != seen {
                        wrong.push(format!("{truth:?} as {row:?} from {corners}"));
                    }
                }
            }
        }
    }
    assert!(printed > 900 && wrong.len() * 50 <= printed, "{} of {printed}: {wrong:#?}", wrong.len());
    let _ = writeln!(std::io::stderr(), "glass read: {} wrong, of {printed} printed characters", wrong.len());
}

#[rstest]
#[case("1,1,9,1,9,9", "eight numbers")]
#[case("1,1,9,1,9,9,1,NaN", "eight numbers")]
#[case("1,1,1,9,9,9,9,1", "clockwise")]
#[case("1,1,9,9,9,1,1,9", "clockwise")]
fn corners_that_outline_nothing_are_refused(#[case] text: &str, #[case] why: &str) {
    assert!(text.parse::<Corners>().unwrap_err().contains(why));
}

#[test]
fn a_jpeg_that_is_cut_anywhere_or_claims_too_many_pixels_is_refused() {
    let pixels = (0..64 * 48 * 3).map(|at| (at * 7 % 251) as u8).collect();
    let mut bytes = Photo::from_rgb(64, 48, pixels).unwrap().to_jpeg();
    assert_eq!(Photo::decode(&bytes).unwrap().size(), [64, 48]);
    assert!((0..bytes.len()).all(|length| Photo::decode(&bytes[..length]).is_err()));
    let frame = bytes.windows(2).position(|pair| pair == [0xFF, 0xC0]).unwrap();
    bytes[frame + 5..frame + 9].fill(0x3F);
    assert!(Photo::decode(&bytes).unwrap_err().to_string().contains("16191 x 16191 pixels"));
    assert!(Photo::decode(b"GIF89a......").unwrap_err().to_string().contains("not a PNG or JPEG"));
}

#[test]
fn the_patterns_drive_neighbours_apart_and_tell_rows_apart() {
    for spec in lcd_rig_specs::built_in() {
        let (checker, labels) = (Pattern::Checker.dots(&spec).unwrap(), Pattern::Labels.dots(&spec).unwrap());
        assert_eq!(
            [checker[0].len() / 5, checker.len() / 8],
            [spec.geometry.columns, spec.geometry.rows].map(usize::from)
        );
        assert!(checker.iter().all(|row| !row.contains("00") && !row.contains("11")), "{}", spec.name);
        assert!(checker.windows(2).all(|rows| rows[0].bytes().zip(rows[1].bytes()).all(|(a, b)| a != b)));
        let rows: std::collections::HashSet<_> = labels.iter().collect();
        assert_eq!(rows.len(), usize::from(spec.geometry.rows));
        assert!(Pattern::OF_DOTS.iter().flat_map(|pattern| pattern.codes(&spec)).all(|code| code < 8));
    }
}
