//! The forms of run lists and of update sequence arrays.

use super::error::{EncodeError, Result};
use super::form::{Fit, Form, Session, Slot};
use super::output::Output;
use crate::types::runs::Runs;
use crate::values::fixup_array::FixupArray;
use crate::values::run::Run;

/// A run list.
#[derive(Clone, Copy)]
pub struct RunList {
    pub(crate) first_vcn: u64,
    pub(crate) last_vcn: Option<i64>,
}

/// A run list that begins at `first_vcn`, and ends at `last_vcn` if a header says so.
#[inline(always)]
pub fn run_list(first_vcn: u64, last_vcn: Option<i64>) -> RunList {
    RunList { first_vcn, last_vcn }
}

/// The clusters that runs have together.
pub fn clusters(runs: &[Run]) -> i128 {
    runs.iter().map(|run| i128::from(run.clusters)).sum()
}

impl RunList {
    fn append(self, runs: &[Run], bytes: &mut Vec<u8>, slot: Slot) -> Result<()> {
        let start = bytes.len();
        let extent = |run: &Run| Some((run.clusters, run.lcn));
        let has_these_runs = |spelling: &&[u8]| {
            Runs::of(spelling).iter().map(|run| extent(&run.ok()?)).eq(runs.iter().map(extent))
        };
        match slot.spelling().filter(has_these_runs) {
            Some(spelling) => bytes.extend_from_slice(spelling),
            None => Runs::append_shortest(runs, bytes),
        }
        match Runs::between(&bytes[start..], self.first_vcn, self.last_vcn).damage() {
            Some(damage) => Err(EncodeError::new(damage.problem().to_string())),
            None => Ok(()),
        }
    }
}

impl Form for RunList {
    type Value = Vec<Run>;

    fn write(&self, runs: &Vec<Run>, out: &mut Output, slot: Slot) -> Result<Fit> {
        let start = out.bytes.len();
        self.append(runs, &mut out.bytes, slot)?;
        slot.append_tail(out, start);
        Ok(Fit::Padded)
    }

    fn update(&mut self, runs: &mut Vec<Run>, _: &mut Session, slot: Slot) -> Result<usize> {
        let mut bytes = Vec::new();
        self.append(runs, &mut bytes, slot)?;
        Ok(bytes.len())
    }

    fn blank(&self) -> Result<Vec<Run>> {
        Ok(Vec::new())
    }
}

/// An update sequence array.
#[derive(Clone, Copy)]
pub struct FixupForm;

/// The schema type of this name.
pub const FIXUPS: FixupForm = FixupForm;

impl Form for FixupForm {
    type Value = FixupArray;

    #[inline]
    fn write(&self, array: &FixupArray, out: &mut Output, slot: Slot) -> Result<Fit> {
        let number = array.stamp.to_le_bytes();
        out.bytes.extend_from_slice(&number);
        let size = slot.size.map_or(array.saved.len(), |size| size.saturating_sub(number.len()));
        out.fill(&array.saved, size)?;
        Ok(Fit::Exact)
    }

    fn update(&mut self, array: &mut FixupArray, _: &mut Session, _: Slot) -> Result<usize> {
        // Some readers take a record whose number is zero for one that was never written.
        if array.saved.is_empty() {
            array.stamp = array.stamp.max(1);
        }
        Ok(size_of::<u16>() + array.saved.len())
    }

    fn blank(&self) -> Result<FixupArray> {
        Ok(FixupArray::default())
    }
}
