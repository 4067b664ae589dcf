//! Which table lists which chunks of the disk, as far as that is certain.

use super::names::Set;
use super::segment::{Ending, Flavour, Geometry, Piece, ReadErrors, Segment, Table};
use crate::{Diagnostic, DiagnosticKind, Error, Result, Warnings};
use ntfs_structs::Guid;
use std::ops::Range;

/// More ranges of unreadable sectors than this are only counted in the warning.
const NAMED_READ_ERRORS: usize = 10;
const MISSING_SEGMENT: &str = "a later segment is missing";

pub(super) struct Map {
    pub geometry: Geometry,
    /// The tables are in order and without overlap.
    pub tables: Vec<Placed>,
    /// The sectors are in order and without overlap.
    pub read_errors: ReadErrors,
    /// Why some chunks are in no table.
    pub cause: String,
    /// Whether it has several segments, and no id that shows that they belong together.
    pub is_unproved: bool,
    pub md5: Option<Vec<u8>>,
}

pub(super) struct Placed {
    pub chunks: Range<u64>,
    pub table: Table,
}

/// What all segments of one acquisition share.
struct Identity {
    geometry: Geometry,
    set_id: Guid,
}

impl Map {
    /// `found` has an item for each member of the set.
    pub(super) fn new(set: &Set, found: Vec<Result<Segment>>, warnings: &Warnings) -> Result<Self> {
        if let Err(error) = &found[0] {
            return Err(Error::source(format_args!("it {error}")));
        }
        let identity = found.iter().flatten().find_map(|segment| {
            Some(Identity { geometry: segment.geometry?, set_id: segment.set_id })
        });
        let identity = identity.ok_or_else(|| {
            Error::source("the section with the disk's size is damaged or cut off")
        })?;
        let geometry = identity.geometry.check()?;
        let md5 = found.iter().flatten().find_map(|segment| segment.md5.clone());
        let (mut pieces, read_errors) = join(set, found, &identity, warnings);
        check_count(&mut pieces, &identity);

        let breaks: Vec<&str> = (pieces.iter())
            .filter_map(|piece| {
                if let Piece::Break(problem) = piece { Some(problem.as_str()) } else { None }
            })
            .collect();
        for problem in &breaks {
            let is_missing = problem.starts_with(MISSING_SEGMENT);
            let kind = if is_missing { DiagnosticKind::Missing } else { DiagnosticKind::Damaged };
            warnings.report(Diagnostic::warning(kind, format_args!("E01: {problem}")));
        }
        let cause = match breaks[..] {
            [] => "no table lists it".to_owned(),
            [only] => only.to_owned(),
            [first, ..] => format!("{first}, and there is more damage"),
        };
        let mut map = Self {
            geometry,
            tables: place(pieces, geometry.chunks()),
            read_errors: merged(read_errors),
            cause,
            is_unproved: false,
            md5,
        };
        if map.tables.is_empty() {
            return Err(Error::source(
                "it has no table of chunks whose place is certain; ewfrecover may help",
            ));
        }
        map.is_unproved = identity.set_id.is_zero()
            && geometry.flavour != Flavour::SecondVersion
            && map.tables.iter().any(|placed| placed.table.segment > 0);
        map.warn_of_losses(warnings);
        Ok(map)
    }

    fn warn_of_losses(&self, warnings: &Warnings) {
        let byte =
            |chunk: u64| chunk.saturating_mul(self.geometry.chunk_size()).min(self.geometry.size());
        let starts =
            self.tables.iter().map(|placed| placed.chunks.start).chain([self.geometry.chunks()]);
        let ends = [0].into_iter().chain(self.tables.iter().map(|placed| placed.chunks.end));
        for (from, to) in ends.zip(starts).filter(|(from, to)| byte(*from) < byte(*to)) {
            let warning = Diagnostic::of_range(
                DiagnosticKind::Missing,
                "E01: ",
                " of the image cannot be read",
            );
            warnings.report(warning.in_image_bytes(byte(from)..byte(to)));
        }
        let sector_size = self.geometry.sector_size;
        let ranges = &self.read_errors.sectors;
        for range in ranges.iter().take(NAMED_READ_ERRORS) {
            let count = range.end - range.start;
            let first = range.start;
            let bytes = first.saturating_mul(sector_size)..range.end.saturating_mul(sector_size);
            warnings.report(Diagnostic::warning(DiagnosticKind::Unreadable, format_args!(
                "E01: {count} sectors from {first} could not be read when the image was made"
            )).in_image_bytes(bytes));
        }
        if let more @ 1.. = ranges.len().saturating_sub(NAMED_READ_ERRORS) {
            warnings.report(Diagnostic::warning(
                DiagnosticKind::Unreadable,
                format_args!("E01: nor could {more} more ranges of sectors"),
            ));
        }
        if self.read_errors.is_damaged {
            warnings.report(Diagnostic::warning(DiagnosticKind::Doubtful, "E01: the list of the sectors that the imager could not read is damaged, so any sector of zeros counts as one"));
        }
    }
}

/// Why a segment is not used, if there is a reason.
fn objection(segment: &Segment, number: u64, identity: &Identity) -> Option<String> {
    let is_same_disk = segment.geometry.is_none_or(|geometry| geometry == identity.geometry);
    match segment.set_id == identity.set_id && is_same_disk {
        false if segment.geometry.is_none() => Some(match segment.pieces.first() {
            Some(Piece::Break(problem)) => problem.clone(),
            _ => "is too damaged to tell which acquisition it is from".to_owned(),
        }),
        false => Some("is from another acquisition".to_owned()),
        true if segment.number != number => {
            Some(format!("calls itself segment {}", segment.number))
        }
        true => None,
    }
}

/// The pieces of all segments in order, with a break for each segment that is missing or not used.
fn join(
    set: &Set,
    found: Vec<Result<Segment>>,
    identity: &Identity,
    warnings: &Warnings,
) -> (Vec<Piece>, ReadErrors) {
    let mut pieces = Vec::new();
    let mut expected = 1;
    let mut last = Ending::Next;
    let mut read_errors = ReadErrors::default();
    for (member, segment) in set.members.iter().zip(found) {
        if last == Ending::Done {
            break;
        }
        let name = set.name(member.number);
        if member.number > expected {
            pieces.push(Piece::Break(format!("{MISSING_SEGMENT}: {}", set.name(expected))));
        }
        expected = member.number + 1;
        last = Ending::Lost;
        let segment = segment.map_err(|error| error.to_string());
        match segment.and_then(|own| objection(&own, member.number, identity).map_or(Ok(own), Err))
        {
            Ok(segment) => {
                segment.repairs.iter().for_each(|repair| {
                    warnings.report(
                        Diagnostic::warning(
                            DiagnosticKind::Recovered,
                            format_args!("E01: {name} {repair}"),
                        )
                        .in_file(&name),
                    )
                });
                pieces.extend(segment.pieces.into_iter().map(|piece| match piece {
                    Piece::Break(problem) => Piece::Break(format!("{name} {problem}")),
                    table => table,
                }));
                read_errors.sectors.extend(segment.read_errors.sectors);
                read_errors.is_damaged |= segment.read_errors.is_damaged;
                last = segment.ending;
            }
            Err(problem) => pieces.push(Piece::Break(format!("{name} is left out: it {problem}"))),
        }
    }
    if last == Ending::Next {
        pieces.push(Piece::Break(format!("{MISSING_SEGMENT}: {}", set.name(expected))));
    }
    if last != Ending::Done {
        warnings.report(Diagnostic::warning(DiagnosticKind::Missing, "E01: the end is lost, and with it any list of sectors that the imager could not read and gave as zeros"));
    }
    (pieces, read_errors)
}

/// Tables that do not say where they belong must add up to the disk. If they do not and nothing
/// else explains it, any segment but the first may be the cause.
fn check_count(pieces: &mut Vec<Piece>, identity: &Identity) {
    let tables = || {
        pieces
            .iter()
            .filter_map(|piece| if let Piece::Table(table) = piece { Some(table) } else { None })
    };
    let listed = tables().map(|table| table.count).sum::<u64>();
    let total = identity.geometry.chunks();
    let has_break = tables().count() < pieces.len();
    if listed == total
        || listed < total && has_break
        || tables().any(|table| table.first_chunk.is_some())
    {
        return;
    }
    if identity.set_id.is_zero() || listed > total {
        let trusted = pieces
            .iter()
            .take_while(|piece| matches!(piece, Piece::Table(table) if table.segment == 0));
        pieces.truncate(trusted.count());
    }
    pieces.push(Piece::Break(format!(
        "the tables list {listed} chunks, but the disk has {total}; the acquisition was broken off, or a segment is from another"
    )));
}

/// Counts from the start of the disk up to the first break, and from its end back to the last.
fn place(pieces: Vec<Piece>, total: u64) -> Vec<Placed> {
    let count = |piece: &Piece| if let Piece::Table(table) = piece { table.count } else { 0 };
    let is_break = |piece: &Piece| matches!(piece, Piece::Break(_));
    let hidden = total.saturating_sub(pieces.iter().map(count).sum());
    let first_break = pieces.iter().position(is_break);
    let last_break = pieces.iter().rposition(is_break);
    let mut placed = Vec::<Placed>::new();
    let mut listed = 0;
    for (index, piece) in pieces.into_iter().enumerate() {
        let Piece::Table(table) = piece else { continue };
        let first = match table.first_chunk {
            None if hidden == 0 || first_break.is_none_or(|first| index < first) => Some(listed),
            None => (Some(index) > last_break).then_some(listed + hidden),
            stated => stated,
        };
        listed += table.count;
        let free = placed.last().map_or(0, |last| last.chunks.end);
        if let Some(first) = first.filter(|first| (free..total).contains(first) && table.count > 0)
        {
            placed.push(Placed { chunks: first..(first + table.count).min(total), table });
        }
    }
    placed
}

fn merged(mut errors: ReadErrors) -> ReadErrors {
    errors.sectors.retain(|range| !range.is_empty());
    errors.sectors.sort_by_key(|range| range.start);
    errors.sectors.dedup_by(|next, last| {
        let overlaps = next.start < last.end;
        last.end = if overlaps { last.end.max(next.end) } else { last.end };
        overlaps
    });
    errors
}
