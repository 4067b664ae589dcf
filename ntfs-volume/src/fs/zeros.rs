//! Passes over zeros, of which journals and unused records have megabytes.

/// How many zeros `bytes` begin with.
#[inline]
pub(crate) fn leading_zeros(bytes: &[u8]) -> usize {
    const STEP: usize = 32;
    let whole = STEP * bytes.as_chunks().0.iter().take_while(|part| **part == [0; STEP]).count();
    whole + bytes[whole..].iter().take_while(|byte| **byte == 0).count()
}
