//! From a file's attributes to their streams.

use super::{File, ParsedAttributes, value_size};
use crate::fs::stream::{Clusters, Disk};
use crate::limits::MAX_COMPRESSION_UNIT;
use crate::{Diagnostic, DiagnosticKind, Error, ErrorKind, Result, Stream};
use ntfs_structs::{
    Attribute, AttributeFlags, AttributeType, Compression, EFS_BLOCK_SIZE, Run, Text, WOF_STREAM,
    WofReparse,
};

/// Which bytes of a stream are wanted.
#[derive(Clone, Copy, PartialEq)]
enum View {
    /// What a program would read.
    Content,
    /// What its clusters hold.
    Stored,
}

impl File<'_> {
    /// What a program would read from the data stream `name`, decompressed; `""` is the unnamed one.
    /// The name of an index, such as `$I30`, gives its records.
    ///
    /// A link is refused, and so is content that is encrypted or kept elsewhere, since its clusters
    /// hold only ciphertext or zeros. For a deleted file, clusters that are in use again are warned of.
    pub fn content(&self, name: &str) -> Result<Stream> {
        self.warn_of_damage();
        Ok(self.hand_out(self.unwarned_content(name, &self.parse_attributes())?, name))
    }

    /// Opens the content for a caller that reports damage and reused clusters itself.
    pub(crate) fn unwarned_content(&self, name: &str, parsed: &ParsedAttributes) -> Result<Stream> {
        let may_be_elsewhere = name.is_empty() && !parsed.is_ordinary();
        let refuse = |reason: &str| {
            let message =
                format!("the content of record {} cannot be given: {reason}", self.number());
            Err(Error::new(ErrorKind::Unavailable, message).in_record(self.number()))
        };
        if let Some(link) = may_be_elsewhere.then(|| self.link()).flatten() {
            return refuse(&format!("it is {link}"));
        }
        let pieces = self.data_pieces(name)?;
        if pieces[0].flags.contains(AttributeFlags::ENCRYPTED) {
            return refuse("it is encrypted with EFS, and the key is not on the volume");
        }
        if let Some(decompressed) = may_be_elsewhere
            .then(|| self.with_wof(|how| self.decompress(&pieces[0], how)))
            .flatten()
        {
            return decompressed;
        }
        let stream = self.join(&pieces, View::Content)?;
        match may_be_elsewhere.then(|| self.why_elsewhere(&stream)).flatten() {
            Some(reason) => refuse(&reason),
            None => Ok(stream),
        }
    }

    /// The unnamed stream of a file that WOF has compressed only gives the size.
    fn decompress(&self, unnamed: &Attribute, how: &WofReparse) -> Result<Stream> {
        let lost = |what| {
            Error::damaged(format_args!(
                "WOF has packed record {}, but {what} is lost",
                self.number()
            ))
            .in_record(self.number())
        };
        let size = value_size(unnamed).ok_or_else(|| lost("its size"))?.min(i64::MAX as u64);
        let pieces = self.pieces(AttributeType::DATA, WOF_STREAM).map_err(|_| lost(WOF_STREAM))?;
        self.join(&pieces, View::Content)?.decompressed(how, size)
    }

    /// The bytes that are stored for the data stream `name`: still encrypted or compressed, and
    /// with what the clusters hold beyond the initialised size. For a file that the Windows
    /// Overlay Filter has compressed, they are those of its stream WofCompressedData.
    pub fn raw_content(&self, name: &str) -> Result<Stream> {
        self.warn_of_damage();
        let mut pieces = self.data_pieces(name)?;
        if name.is_empty()
            && self.with_wof(|_| ()).is_some()
            && let Ok(compressed) = self.pieces(AttributeType::DATA, WOF_STREAM)
        {
            self.volume.warnings().report(
                Diagnostic::warning(
                    DiagnosticKind::Hint,
                    format_args!("giving the stream {WOF_STREAM}, which holds the packed content"),
                )
                .in_record(self.number()),
            );
            pieces = compressed;
        }
        Ok(self.hand_out(self.join(&pieces, View::Stored)?, name))
    }

    /// The value of any attribute, with its pieces joined. `name` may be in any letter case.
    pub fn stream(&self, ty: AttributeType, name: &str) -> Result<Stream> {
        self.join(&self.pieces(ty, name)?, View::Content)
    }

    /// The value of an attribute that is small enough to read whole, if the file has it.
    pub(crate) fn value(&self, ty: AttributeType) -> Result<Option<Vec<u8>>> {
        self.optional_stream(ty, "")?.map(|stream| stream.read_all()).transpose()
    }

    /// Like [`stream`](Self::stream), for an attribute that an intact file may lack.
    pub(crate) fn optional_stream(&self, ty: AttributeType, name: &str) -> Result<Option<Stream>> {
        let mut may_have = false;
        self.visit_attributes(&mut |found| {
            may_have |= found.ok().is_none_or(|found| found.r#type == ty)
        });
        match may_have.then(|| self.stream(ty, name)).transpose() {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            stream => stream,
        }
    }

    fn data_pieces(&self, name: &str) -> Result<Vec<Attribute<'_>>> {
        self.pieces(AttributeType::DATA, name)
            .or_else(|error| self.pieces(AttributeType::INDEX_ALLOCATION, name).map_err(|_| error))
    }

    /// The attributes with this type and name, in stream order; never none.
    fn pieces(&self, ty: AttributeType, name: &str) -> Result<Vec<Attribute<'_>>> {
        let mut pieces = Vec::with_capacity(1);
        self.visit_attributes(&mut |found| {
            pieces.extend(found.ok().filter(|found| found.r#type == ty).copied())
        });
        let wanted = Text::unescape(name);
        let mut names = pieces.iter().map(|piece| piece.name);
        let exact = names.clone().find(|name| name.units().eq(wanted.iter().copied()));
        let alike = |name: &Text| {
            !wanted.is_empty()
                && self.volume.upcase().compare(name.units(), wanted.iter().copied()).is_eq()
        };
        let Some(found) = exact.or_else(|| names.find(alike)) else {
            return Err(self.lacks(ty, name, &pieces));
        };
        pieces.retain(|piece| piece.name == found);
        pieces.sort_by_key(|piece| piece.non_resident_header.map(|header| header.first_vcn));
        Ok(pieces)
    }

    fn lacks(&self, ty: AttributeType, name: &str, others: &[Attribute]) -> Error {
        let mut names: Vec<String> =
            others.iter().map(|other| format!("\"{}\"", other.name)).collect();
        names.dedup();
        let wanted = if name.is_empty() {
            format!("unnamed {ty}")
        } else {
            format!("{ty} named \"{name}\"")
        };
        let record = self.record();
        let number = self.number();
        let (kind, hint) = match self.attributes().find_map(Result::err) {
            Some(damage) => (ErrorKind::Damaged, format!(" that can be read: {damage}")),
            None if !names.is_empty() => {
                (ErrorKind::NotFound, format!("; it has {}", names.join(", ")))
            }
            None if record.base.sequence != 0 => {
                (ErrorKind::NotFound, format!("; it extends record {}", record.base.record))
            }
            None if self.is_directory() && ty == AttributeType::DATA => {
                (ErrorKind::NotFound, "; it is a directory".to_owned())
            }
            None => (ErrorKind::NotFound, String::new()),
        };
        Error::new(kind, format_args!("record {number} has no {wanted}{hint}")).in_record(number)
    }

    fn join(&self, pieces: &[Attribute], view: View) -> Result<Stream> {
        let first = &pieces[0];
        let warnings = &self.volume.warnings();
        let place = || format!("the {} of record {}", first.r#type, self.number());
        let Some(header) = first.non_resident_header else {
            return Ok(Stream::resident(
                &first.value.map(|value| value.bytes()).unwrap_or_default(),
                warnings,
            ));
        };
        let disk = self.volume.disk(format_args!("{}, which lies in clusters,", place()))?.clone();
        if header.first_vcn != 0 {
            return Err(Error::damaged(format_args!(
                "the first piece of {} is missing, and with it the size",
                place()
            ))
            .in_record(self.number()));
        }
        let unit_clusters = match first.compression {
            None => Ok(None),
            Some(Compression::LZNT1) => unit_clusters(header.compression_unit, &disk)
                .map(Some)
                .map_err(|error| error.within(place()).in_record(self.number())),
            Some(method) => {
                let message = format!("{} is compressed with the unknown method {method}", place());
                Err(Error::new(ErrorKind::Unavailable, message).in_record(self.number()))
            }
        };
        let runs = join_runs(pieces, &disk, |problem| {
            warnings.report(Error::damaged(problem).within(place()).in_record(self.number()))
        });
        // Byte offsets are signed in NTFS, which keeps sums of them from overflowing here.
        let size = header.data_size.min(i64::MAX as u64);
        if view == View::Content {
            let initialized = header.initialized_size.min(size);
            let unit_clusters = unit_clusters?;
            return Ok(Stream::in_clusters(
                Clusters { disk, runs, initialized, unit_clusters },
                size,
                warnings,
            ));
        }
        let mapped =
            runs.last().map_or(0, |run| (run.vcn + run.clusters).saturating_mul(disk.cluster_size));
        // What was compressed or encrypted is of use only in whole blocks.
        let whole = match unit_clusters {
            Ok(Some(unit)) => size.next_multiple_of(unit * disk.cluster_size),
            Ok(None) if first.flags.contains(AttributeFlags::ENCRYPTED) => {
                size.next_multiple_of(EFS_BLOCK_SIZE)
            }
            Ok(None) => size,
            Err(_) => i64::MAX as u64,
        };
        let clusters = Clusters { disk, runs, initialized: u64::MAX, unit_clusters: None };
        Ok(Stream::in_clusters(clusters, whole.min(mapped.max(size)), warnings))
    }

    /// Makes a stream ready for a caller: warns of reused clusters, and notes whose it is.
    fn hand_out(&self, stream: Stream, name: &str) -> Stream {
        if let Some(warning) = self.reuse(&stream).and_then(|reuse| reuse.warning()) {
            self.volume.warnings().report(warning);
        }
        let file = self.found_as.clone().unwrap_or_else(|| self.number().to_string());
        let colon = if name.is_empty() { "" } else { ":" };
        stream.owned_by(self.number(), format!("{file}{colon}{name}"))
    }
}

fn unit_clusters(exponent: u8, disk: &Disk) -> Result<u64> {
    let clusters = 1_u64.checked_shl(exponent.into()).unwrap_or(u64::MAX);
    match clusters.saturating_mul(disk.cluster_size) {
        _ if exponent == 0 => {
            Err(Error::damaged("it is marked as compressed, but has no compression unit"))
        }
        ..=MAX_COMPRESSION_UNIT => Ok(clusters),
        _ => {
            let message = format!(
                "its compression unit of 2^{exponent} clusters passes the limit of {MAX_COMPRESSION_UNIT} bytes"
            );
            Err(Error::new(ErrorKind::Limit, message))
        }
    }
}

/// The runs of all pieces that can be trusted.
fn join_runs(pieces: &[Attribute], disk: &Disk, warn: impl Fn(std::fmt::Arguments)) -> Vec<Run> {
    let mut runs = Vec::<Run>::new();
    let mut stored = 0_u64;
    // A broken run list is damage of its record, and reported with that.
    for run in pieces.iter().filter_map(|piece| piece.runs).flat_map(|runs| runs.iter().flatten()) {
        stored = stored.saturating_add(disk.stored_bytes(&run));
        if stored > disk.image.size() {
            warn(format_args!(
                "its runs hold more than the image does, so they overlap; those from VCN {} on are left out",
                run.vcn
            ));
            break;
        }
        match runs.last() {
            Some(last) if run.vcn < last.vcn + last.clusters => {
                warn(format_args!("VCN {} is mapped twice; using the first", run.vcn))
            }
            _ => runs.push(run),
        }
    }
    runs
}
