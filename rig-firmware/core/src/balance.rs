//! Balanced steps of the data lines.
//!
//! A module has one ground pin. Lines that switch the same way together move its ground, and it sees
//! that as a pulse on E. So the rig raises at most two data lines in one step, and lowers at most two.
//! An edge whose time is under test cannot be spread out: there the lines change in pairs, one each way.

/// The bytes on the way from one to another, with `to` as the last. There are at most four.
#[inline]
pub fn steps(from: u8, to: u8) -> impl Iterator<Item = u8> {
    let without_lowest = |bits: u8| bits & bits.wrapping_sub(1);
    let (mut rising, mut falling) = (to & !from, from & !to);
    core::iter::from_fn(move || {
        (rising | falling != 0).then(|| {
            rising = without_lowest(without_lowest(rising));
            falling = without_lowest(without_lowest(falling));
            to ^ (rising | falling)
        })
    })
}

/// One of the 16 bytes whose bits differ in pairs, chosen by the low nibble of `choice`. The step to
/// its complement is balanced, and so is that of either nibble.
pub(crate) fn paired(choice: u8) -> u8 {
    const NIBBLES: [u8; 4] = [0b0101, 0b0110, 0b1001, 0b1010];
    NIBBLES[usize::from(choice >> 2 & 3)] << 4 | NIBBLES[usize::from(choice & 3)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_byte_is_reached_in_four_steps_of_at_most_two_lines_each_way() {
        for (from, to) in (0..=u8::MAX).flat_map(|from| (0..=u8::MAX).map(move |to| (from, to))) {
            let end = steps(from, to).fold(from, |before, after| {
                assert!((after & !before).count_ones() <= 2 && (before & !after).count_ones() <= 2);
                after
            });
            assert!(end == to && steps(from, to).count() <= 4);
        }
    }
}
