//! Walks a directory and what is below it, one name at a time.

use crate::cursor::{Cursor, Progress};
use crate::fs::file::{File, Metadata};
use crate::fs::file_id::FileId;
use crate::fs::list::{Child, Children, ListEntry};
use crate::fs::lookup::Target;
use crate::fs::paths::Resolver;
use crate::fs::read_ahead::ReadAhead;
use crate::fs::strays::{RecordSet, Strays};
use crate::limits::MAX_PATH_DEPTH;
use crate::{Diagnostic, DiagnosticKind, Error, ErrorKind, Outcome, Result, Volume};
use foldhash::HashSet;
use ntfs_structs::SystemRecord;

/// What a listing covers.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    pub is_recursive: bool,
    pub has_deleted: bool,
}

pub(crate) struct Walk<'v> {
    volume: &'v Volume,
    reach: Reach,
    /// The file that was asked for, if it is no directory and has not been visited yet.
    single_file: Option<Metadata>,
    /// The directories on the way down, each with the length of its path.
    open: Vec<(Children<'v>, usize)>,
    path: String,
    entered: HashSet<FileId>,
    /// These two are set only for a listing of the whole volume.
    read_ahead: Option<ReadAhead>,
    orphans: Option<Orphans<'v>>,
    /// The live files that have had a row, in a listing of the whole volume.
    listed: RecordSet,
    strays: Option<Strays<'v>>,
    has_warned: bool,
    has_losses: bool,
}

/// The directories that deleted files name, but that the walk may never come to.
struct Orphans<'v> {
    parents: Option<std::vec::IntoIter<FileId>>,
    resolver: Resolver<'v>,
}

impl<'v> Walk<'v> {
    /// `top` is the record of the directory that it begins in.
    fn empty(volume: &'v Volume, top: Option<u64>, path: String, reach: Reach) -> Self {
        let is_whole_volume = reach.is_recursive && top == Some(SystemRecord::ROOT.0);
        let has_orphans = is_whole_volume && reach.has_deleted;
        Self {
            volume,
            reach,
            single_file: None,
            open: Vec::new(),
            path,
            entered: HashSet::default(),
            read_ahead: is_whole_volume.then(|| ReadAhead::start(volume)),
            orphans: has_orphans
                .then(|| Orphans { parents: None, resolver: Resolver::new(volume) }),
            listed: RecordSet::default(),
            strays: None,
            has_warned: false,
            has_losses: false,
        }
    }

    pub(crate) fn of_target(volume: &'v Volume, target: Target, reach: Reach) -> Result<Self> {
        match target {
            Target::File(file) => Self::new(volume, &file, reach),
            Target::LostDirectory { id, path, error } => {
                let mut walk = Self::empty(volume, Some(id.record), path, reach);
                walk.enter_with(id, |_| volume.children_of_lost(id, error))?;
                Ok(walk)
            }
            Target::Orphans => {
                let strays = Some(Strays::orphans(volume, reach));
                Ok(Self { strays, ..Self::empty(volume, None, String::new(), reach) })
            }
        }
    }

    pub(crate) fn new(volume: &'v Volume, top: &File, reach: Reach) -> Result<Self> {
        // A root that has lost its flag still has its files.
        let is_directory = top.is_directory() || top.number() == SystemRecord::ROOT.0;
        let mut walk =
            Self::empty(volume, Some(top.number()), top.path().unwrap_or_default(), reach);
        let warn = |kind, message| {
            let warning = Diagnostic::warning(kind, message).in_file(&walk.path);
            volume.warnings().report(warning.in_record(top.number()));
        };
        if let Some(link) = top.link() {
            warn(DiagnosticKind::Hint, format!("{} is {link}", walk.path));
        }
        if !is_directory {
            walk.single_file = Some(top.metadata(&top.parse_attributes()));
            return Ok(walk);
        }
        if !top.in_use() && !reach.has_deleted {
            let number = top.number();
            let message =
                format!("record {number} is deleted; its index may be empty or overwritten");
            warn(DiagnosticKind::Doubtful, message);
        }
        walk.path.truncate(walk.path.trim_end_matches('/').len());
        walk.enter(top)?;
        Ok(walk)
    }

    /// Whether every directory so far could be listed in full.
    pub(crate) fn outcome(&self) -> Outcome {
        let lacks_records =
            self.reach.has_deleted && self.volume.mft.stream.missing_end().is_some();
        if self.has_losses || lacks_records { Outcome::Incomplete } else { Outcome::Complete }
    }

    fn visit_child(
        &mut self,
        child: &Child,
        visit: &mut impl FnMut(&ListEntry) -> Result<()>,
    ) -> Result<()> {
        self.path.push('/');
        self.path.push_str(&child.name);
        let cached = self.read_ahead.as_mut().and_then(|ahead| ahead.file(child.file));
        let (entry, is_its_record) = match cached {
            Some(file) => {
                let mut entry = child.entry(&self.path);
                entry.is_directory = file.is_directory;
                entry.size = Some(file.size);
                entry.standard_information = Some(file.standard);
                (entry, true)
            }
            None => self.volume.entry(child, &self.path),
        };
        if let Some(damage) = &entry.damage {
            self.volume.mft.note_damage(entry.record, damage, None);
        }
        visit(&entry)?;
        if is_its_record && self.read_ahead.is_some() {
            self.listed.insert(entry.record);
        }
        if self.reach.is_recursive
            && entry.is_directory
            && let Err(error) = self.enter_child(child.file, is_its_record)
        {
            self.has_losses = true;
            self.volume
                .warnings()
                .report(error.within_file(&self.path).in_record(child.file.record));
        }
        Ok(())
    }

    fn enter_child(&mut self, directory: FileId, is_its_record: bool) -> Result<()> {
        let volume = self.volume;
        if !is_its_record {
            let lost = Error::damaged(
                "its record is lost, so its files are found by their parent references",
            );
            return self.enter_with(directory, |_| volume.children_of_lost(directory, lost));
        }
        match self.read_ahead.as_mut().and_then(|ahead| ahead.take_children(directory.record)) {
            Some(live) => self.enter_with(directory, |_| Box::new(live.into_iter().map(Ok))),
            None => self.enter(&volume.file(directory.record)?),
        }
    }

    fn enter(&mut self, directory: &File) -> Result<()> {
        let id = FileId::of_record(directory.number(), &directory.record());
        self.enter_with(id, |walk| {
            if directory.in_use() || !walk.reach.has_deleted {
                walk.volume.children(directory, &mut walk.has_warned)
            } else {
                Box::new(std::iter::empty())
            }
        })
    }

    fn enter_with(
        &mut self,
        directory: FileId,
        live: impl FnOnce(&mut Self) -> Children<'v>,
    ) -> Result<()> {
        if !self.entered.insert(directory) {
            return Err(Error::damaged(
                "this directory was listed before, so the tree has a loop or a second link",
            ));
        }
        if self.open.len() > MAX_PATH_DEPTH {
            return Err(Error::new(
                ErrorKind::Limit,
                format_args!("deeper than the limit of {MAX_PATH_DEPTH} directories"),
            ));
        }
        let mut children = live(self);
        if self.reach.has_deleted {
            let deleted = self.volume.deleted_children(directory);
            children = Box::new(children.chain(deleted.into_iter().map(Ok)));
        }
        self.open.push((children, self.path.len()));
        Ok(())
    }

    /// Visits the deleted files of the next directory that the walk has not entered.
    fn step_in_orphans(
        &mut self,
        visit: &mut impl FnMut(&ListEntry) -> Result<()>,
    ) -> Result<Progress> {
        let Some(Orphans { parents, resolver }) = &mut self.orphans else {
            return Ok(Progress::Done);
        };
        let parents = parents
            .get_or_insert_with(|| Vec::from_iter(self.volume.parents_of_deleted()).into_iter());
        let Some(parent) = parents.find(|parent| !self.entered.contains(parent)) else {
            return Ok(Progress::Done);
        };
        let folder = resolver.directory(parent);
        for child in self.volume.deleted_children(parent) {
            visit(&self.volume.entry(&child, &format!("{folder}/{}", child.name)).0)?;
        }
        Ok(Progress::More)
    }
}

impl Cursor for Walk<'_> {
    type Row<'r> = ListEntry<'r>;

    fn step(&mut self, visit: &mut impl FnMut(&ListEntry) -> Result<()>) -> Result<Progress> {
        let Some((children, length)) = self.open.last_mut() else {
            if let Some(mut ahead) = self.read_ahead.take() {
                let unlisted = ahead.live_records(|number| !self.listed.contains(number));
                self.strays = Some(Strays::unlisted(self.volume, unlisted));
            }
            if let Some(strays) = &mut self.strays
                && strays.step(visit)? == Progress::More
            {
                return Ok(Progress::More);
            }
            if let Some(file) = self.single_file.take() {
                visit(&ListEntry::of_file(&file, &self.path))?;
            }
            return self.step_in_orphans(visit);
        };
        self.path.truncate(*length);
        match children.next() {
            Some(Ok(child)) if child.is_short_name || child.is_root_itself() => {}
            Some(Ok(child)) => self.visit_child(&child, visit)?,
            Some(Err(error)) => {
                self.has_losses = true;
                self.volume.warnings().report(error.within_file(format_args!("{}/", self.path)));
            }
            None => _ = self.open.pop(),
        }
        Ok(Progress::More)
    }
}
