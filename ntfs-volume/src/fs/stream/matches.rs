//! The copy that all of NTFS's kinds of compression are made of.

/// Repeats at `at` the `length` bytes that begin `distance` before it, which may overlap them.
/// It may spoil bytes behind those. `None` if either end lies outside `plain`.
#[inline(always)]
pub(super) fn repeat(plain: &mut [u8], at: usize, distance: usize, length: usize) -> Option<()> {
    const STEP: usize = 16;
    if distance == 0 {
        return None;
    }
    let from = at.checked_sub(distance)?;
    let end = at + length;
    if distance >= STEP && end + STEP <= plain.len() {
        // Copies of a fixed size need no call.
        for done in (0..length).step_by(STEP) {
            plain.copy_within(from + done..from + done + STEP, at + done);
        }
        return Some(());
    }
    let window = plain.get_mut(from..end)?;
    if length <= STEP {
        (distance..window.len()).for_each(|to| window[to] = window[to - distance]);
        return Some(());
    }
    let mut filled = distance;
    while filled < window.len() {
        let size = filled.min(window.len() - filled);
        window.copy_within(..size, filled);
        filled += size;
    }
    Some(())
}
