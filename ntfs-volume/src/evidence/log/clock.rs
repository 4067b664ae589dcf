//! Bounds for the time of an event that has none, from the dated events around it.

use super::events::BareEvent;
use ntfs_structs::FileTime;

/// The LSNs and times of events, both rising.
pub(super) struct Clock(Vec<(u64, FileTime)>);

impl Clock {
    /// A program can choose a file's change time, and the system's clock can be set back. So only
    /// the longest series of events whose times never fall is believed.
    pub(super) fn of(events: &[BareEvent]) -> Self {
        let dated =
            Vec::from_iter(events.iter().filter_map(|event| Some((event.lsn, event.time?.0))));
        // For each length, the event that ends such a series earliest; for each event, the one before it.
        let mut ends = Vec::<usize>::new();
        let mut before = Vec::with_capacity(dated.len());
        for (index, (_, time)) in dated.iter().enumerate() {
            let length = ends.partition_point(|end| dated[*end].1 <= *time);
            before.push(length.checked_sub(1).map(|shorter| ends[shorter]));
            match ends.get_mut(length) {
                Some(end) => *end = index,
                None => ends.push(index),
            }
        }
        let series = std::iter::successors(ends.last().copied(), |index| before[*index]);
        let mut series = Vec::from_iter(series.map(|index| dated[index]));
        series.reverse();
        Self(series)
    }

    /// The last time before this LSN, and the first behind it.
    pub(super) fn bounds(&self, lsn: u64) -> (Option<FileTime>, Option<FileTime>) {
        let (earlier, later) = self.0.split_at(self.0.partition_point(|(own, _)| *own < lsn));
        (earlier.last().map(|(_, time)| *time), later.first().map(|(_, time)| *time))
    }
}
