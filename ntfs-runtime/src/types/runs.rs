//! Data runs: the list of cluster ranges that make up a stream.

use crate::damage::{Damage, Problem};
use crate::read::field::{Site, Stored};
use crate::tree::inspect::Inspect;
use crate::tree::node::{Node, Role};
use crate::tree::trace::Trace;
use crate::values::bytes::Bytes;
use crate::values::run::Run;
use crate::values::scalar::odd_width;
use crate::values::value::Value;
use binrw::Endian;
use std::fmt;

/// A run list that has been located but not yet decoded.
#[derive(Clone, Copy, Debug, Default)]
pub struct Runs<'a> {
    bytes: Bytes<'a>,
    first_vcn: u64,
    /// What the header promises, if there is one.
    last_vcn: Option<i64>,
    owner: (&'static str, &'static str),
}

impl<'a> Runs<'a> {
    /// A run list by itself, which begins at VCN 0.
    #[doc(hidden)]
    pub fn of(bytes: &'a [u8]) -> Self {
        Self { bytes: bytes.into(), ..Self::default() }
    }

    /// A run list with the VCNs that its header gives.
    pub(crate) fn between(bytes: &'a [u8], first_vcn: u64, last_vcn: Option<i64>) -> Self {
        Self { first_vcn, last_vcn, ..Self::of(bytes) }
    }

    pub(crate) fn bytes(&self) -> Bytes<'a> {
        self.bytes
    }

    /// The shortest run list with these runs. Each follows the one before, whatever its `vcn`.
    #[doc(hidden)]
    pub fn encode(runs: &[Run]) -> Vec<u8> {
        let mut bytes = Vec::new();
        Self::append_shortest(runs, &mut bytes);
        bytes
    }

    pub(crate) fn append_shortest(runs: &[Run], bytes: &mut Vec<u8>) {
        let mut previous = 0;
        for run in runs {
            let (count_width, delta, delta_width) = shortest(run, &mut previous);
            bytes.push((delta_width << 4 | count_width) as u8);
            bytes.extend_from_slice(&run.clusters.to_le_bytes()[..count_width]);
            bytes.extend_from_slice(&delta.to_le_bytes()[..delta_width]);
        }
        bytes.push(0);
    }

    /// The runs, the bytes that they take with their end, and whether those are the shortest for
    /// them. `None` if the list is damaged.
    pub(crate) fn to_vec(self) -> Option<(Vec<Run>, usize, bool)> {
        let mut walk = Walk::new(self);
        let mut runs = Vec::new();
        let mut previous = 0;
        let mut is_shortest = true;
        loop {
            let start = walk.position;
            let Some(run) = walk.step().ok()? else { return Some((runs, start + 1, is_shortest)) };
            let (count_width, _, delta_width) = shortest(&run, &mut previous);
            is_shortest &= usize::from(self.bytes[start]) == delta_width << 4 | count_width;
            runs.push(run);
        }
    }

    /// The error that [`iter`](Self::iter) would end with.
    #[doc(hidden)]
    #[inline]
    pub fn damage(&self) -> Option<Damage> {
        let mut walk = Walk::new(*self);
        loop {
            match walk.step() {
                Ok(Some(_)) => {}
                end => return end.err(),
            }
        }
    }

    /// The runs in stream order. An error is the last item.
    pub fn iter(&self) -> impl Iterator<Item = Result<Run, Damage>> + use<'a> {
        let mut walk = Some(Walk::new(*self));
        std::iter::from_fn(move || {
            let step = walk.as_mut()?.step().transpose();
            if !matches!(step, Some(Ok(_))) {
                walk = None;
            }
            step
        })
    }
}

/// The least width of a run's count, its distance from the `previous` cluster, and the least width
/// of that.
fn shortest(run: &Run, previous: &mut u64) -> (usize, i64, usize) {
    // Windows takes the count for a signed number too.
    let width = |number: i64| 8 - ((number ^ number >> 63).leading_zeros() as usize - 1) / 8;
    let count_width = width(run.clusters as i64);
    let Some(lcn) = run.lcn else { return (count_width, 0, 0) };
    let delta = lcn.wrapping_sub(std::mem::replace(previous, lcn)) as i64;
    (count_width, delta, width(delta))
}

struct Walk<'a> {
    runs: Runs<'a>,
    position: usize,
    vcn: u64,
    lcn: i64,
}

impl<'a> Walk<'a> {
    fn new(runs: Runs<'a>) -> Self {
        Self { runs, position: 0, vcn: runs.first_vcn, lcn: 0 }
    }

    fn offset(&self) -> usize {
        self.runs.bytes.offset() + self.position
    }

    #[cold]
    fn damage(&self, problem: Problem) -> Damage {
        Damage::new(self.runs.owner.0, self.runs.owner.1, self.offset(), problem)
    }

    #[cold]
    fn invalid(&self, reason: fmt::Arguments) -> Damage {
        self.damage(Problem::Invalid(reason.to_string()))
    }

    #[inline(always)]
    fn step(&mut self) -> Result<Option<Run>, Damage> {
        let rest = self.runs.bytes.slice(self.position, usize::MAX);
        let Some(&header) = rest.first() else {
            return Err(self.invalid(format_args!("the run list ends without its zero byte")));
        };
        if header == 0 {
            return self.check_total().map(|()| None);
        }
        let (count_width, delta_width) = (usize::from(header & 0xF), usize::from(header >> 4));
        if !(1..=8).contains(&count_width) || delta_width > 8 {
            return Err(self.invalid(format_args!("{header:#04x} cannot begin a run")));
        }
        let size = 1 + count_width + delta_width;
        let Some(numbers) = rest.get(1..size) else {
            return Err(self.damage(Problem::CutOff { needed: size as u64, available: rest.len() }));
        };
        let (count, delta) = numbers.split_at(count_width);
        let clusters: u64 = odd_width(count, Endian::Little);
        let end = self.vcn.checked_add(clusters).filter(|end| i64::try_from(*end).is_ok());
        let (Some(end), 1..) = (end, clusters) else {
            return Err(self.invalid(format_args!("a run cannot have {clusters} clusters")));
        };
        // Only a missing delta is a hole: cluster 0 is real, it holds the boot sector.
        let mut lcn = None;
        if !delta.is_empty() {
            let delta: i64 = odd_width(delta, Endian::Little);
            let Some(start @ 0..) = self.lcn.checked_add(delta) else {
                let target = i128::from(self.lcn) + i128::from(delta);
                return Err(self.invalid(format_args!("a run cannot start at cluster {target}")));
            };
            (self.lcn, lcn) = (start, Some(start.unsigned_abs()));
        }
        let run = Run { vcn: self.vcn, clusters, lcn };
        (self.vcn, self.position) = (end, self.position + size);
        Ok(Some(run))
    }

    fn check_total(&self) -> Result<(), Damage> {
        let found = i128::from(self.vcn) - 1;
        match self.runs.last_vcn {
            Some(last) if i128::from(last) != found => Err(self
                .invalid(format_args!("the runs end at VCN {found}, but the header says {last}"))),
            _ => Ok(()),
        }
    }
}

impl<'a> Stored<'a> for Runs<'a> {
    type Args = (u64, Option<i64>);

    #[inline(always)]
    fn load(site: &mut Site<'a, '_>, args: Self::Args) -> Option<Self> {
        let owner = (site.scope.structure_name(), site.name);
        Some(Self { bytes: site.window()?, first_vcn: args.0, last_vcn: args.1, owner })
    }
}

impl Inspect for Runs<'_> {
    fn describe(&self, node: &mut Node, _: Option<&Trace>) {
        node.range = self.bytes.offset()..self.bytes.offset() + self.bytes.len();
        node.is_list = true;
        let mut walk = Walk::new(*self);
        loop {
            let mut child = node.element(node.children.len(), walk.offset());
            let start = walk.position;
            match walk.step() {
                Ok(Some(run)) => {
                    child.range.end = walk.offset();
                    child.meaning = Some(run.to_string());
                    child.value = run.to_value();
                    child.stored = Some(self.bytes[start..walk.position].to_vec());
                    node.children.push(child);
                }
                Ok(None) => break,
                Err(damage) => {
                    node.damage = Some(damage);
                    break;
                }
            }
        }
        if self.bytes.get(walk.position) == Some(&0) {
            let (doc, at) = ("A zero byte ends the run list.", walk.offset());
            let zero = Value::Bytes(vec![0]);
            node.children.push(Node::leaf("end_marker", doc, Role::Data, at..at + 1, zero));
        }
    }
}
