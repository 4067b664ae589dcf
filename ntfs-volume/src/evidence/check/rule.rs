//! The rules, and what a finding says.

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// Essential fields contradict each other.
    Error,
    /// A difference that healthy volumes have too, or that does no harm.
    Note,
}

impl Severity {
    /// Its name in output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Note => "note",
        }
    }
}

/// One contradiction.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// The rule that is broken.
    pub rule: Rule,
    /// The record concerned, if there is one.
    pub record: Option<u64>,
    /// What contradicts what, with the values.
    pub message: String,
}

macro_rules! rules {
    ($($(#[$doc:meta])* $rule:ident = $name:literal, $severity:ident;)*) => {
        /// What [`Volume::check`](crate::Volume::check) looks for.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum Rule {
            $($(#[$doc])* $rule,)*
        }

        impl Rule {
            /// Its name in output.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$rule => $name,)*
                }
            }

            /// The severity of its findings.
            pub fn severity(self) -> Severity {
                match self {
                    $(Self::$rule => Severity::$severity,)*
                }
            }
        }
    };
}

rules! {
    /// A file or index record was written only in part.
    TornRecord = "torn_record", Error;
    /// An essential field breaks its constraint, or lies out of reach.
    DamagedField = "damaged_field", Error;
    /// Something that the check needs cannot be read.
    Unreadable = "unreadable", Error;
    /// An attribute has a type that $AttrDef does not define.
    AttributeType = "attribute_type", Error;
    /// A value is outside the sizes in $AttrDef.
    AttributeSize = "attribute_size", Error;
    /// An attribute is non-resident though $AttrDef forbids that.
    AttributeResidency = "attribute_residency", Error;
    /// An attribute list and the file's records disagree.
    AttributeList = "attribute_list", Error;
    /// A stream is larger than its runs, or its pieces do not join.
    StreamSize = "stream_size", Error;
    /// A run lies outside the volume.
    RunOutsideVolume = "run_outside_volume", Error;
    /// Two runs hold the same cluster.
    ClusterClaimedTwice = "cluster_claimed_twice", Error;
    /// A run holds a cluster that $Bitmap marks as free.
    ClusterMarkedFree = "cluster_marked_free", Error;
    /// A record's in-use flag differs from the $MFT's $BITMAP.
    MftBitmap = "mft_bitmap", Error;
    /// The keys of an index are out of order.
    IndexOrder = "index_order", Error;
    /// The leaves of an index lie at different depths.
    IndexDepth = "index_depth", Error;
    /// A child pointer leads nowhere, or to a node that is reached twice or has another VCN.
    IndexPointer = "index_pointer", Error;
    /// An index and its $BITMAP disagree on which records are in use.
    IndexBitmap = "index_bitmap", Error;
    /// A directory entry names a file that does not have that name.
    EntryWithoutName = "entry_without_name", Error;
    /// A file has a name that its directory does not list.
    NameWithoutEntry = "name_without_entry", Error;
    /// $ObjId and a file's $OBJECT_ID disagree.
    ObjectId = "object_id", Error;
    /// $MFTMirr differs from the first records of the $MFT.
    MftMirror = "mft_mirror", Error;
    /// The boot sector and its backup differ in an essential field.
    BackupBootSector = "backup_boot_sector", Error;
    /// A copy differs from its original in fields that are not essential, or is not in the image.
    StaleCopy = "stale_copy", Note;
    /// A field that is not essential holds an unusual value.
    OddField = "odd_field", Note;
    /// $Bitmap marks clusters as allocated that no file holds.
    ClusterUnclaimed = "cluster_unclaimed", Note;
    /// The volume is larger than its partition.
    PartitionSize = "partition_size", Error;
    /// The journal or the log shows that a program has set a file's times.
    Timestomping = "timestomping", Note;
}
