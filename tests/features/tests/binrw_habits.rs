//! Owned types under binrw's own helpers and directives. `FileName` is read field by field, and
//! `Attribute` and `FileRecord` through their views.

use binrw::helpers::until_eof;
use binrw::io::TakeSeekExt;
use binrw::{BinRead, BinResult, BinWrite, FilePtr32, PosValue, binread};
use ntfs_structs::owned::{
    Attribute, Data, FileName, FileRecord, SecurityDescriptor, Sid, StandardInformation,
};
use ntfs_structs::{AttributeType, Damage, Problem};
use std::io::{self, Cursor, Read, Seek, SeekFrom};

fn bytes(value: &impl for<'a> BinWrite<Args<'a> = ()>) -> Vec<u8> {
    let mut out = Cursor::new(Vec::new());
    value.write_le(&mut out).unwrap();
    out.into_inner()
}

fn name(name: &str) -> Vec<u8> {
    bytes(&FileName { name: name.into(), ..Default::default() })
}

fn attribute() -> Vec<u8> {
    bytes(&Attribute { r#type: AttributeType::DATA, name: "ads".into(), ..Default::default() })
}

fn all<T: for<'a> BinRead<Args<'a> = ()>>(bytes: &[u8]) -> BinResult<Vec<T>> {
    until_eof(&mut Cursor::new(bytes), binrw::Endian::Little, ())
}

#[test]
fn until_eof_ends_where_the_stream_does() {
    let names = all::<FileName>(&[name("a"), name("bc")].concat()).unwrap();
    assert_eq!(Vec::from_iter(names.iter().map(|own| &*own.name)), ["a", "bc"]);
    assert_eq!(all::<Attribute>(&attribute().repeat(3)).unwrap().len(), 3);
    assert_eq!(all::<FileRecord>(&bytes(&FileRecord::default()).repeat(2)).unwrap().len(), 2);
    assert!(all::<FileName>(&[]).unwrap().is_empty());
}

#[test]
fn a_struct_that_is_cut_in_the_middle_is_damage_and_no_end() {
    fn check<T: for<'a> BinRead<Args<'a> = ()> + std::fmt::Debug>(whole: &[u8]) {
        for size in 1..whole.len() {
            let error = all::<T>(&[whole, &whole[..size]].concat()).unwrap_err();
            assert!(matches!(error, binrw::Error::Custom { .. }) && !error.is_eof(), "{error}");
            assert!(matches!(
                error.custom_err::<Damage>().unwrap().problem(),
                Problem::CutOff { .. }
            ));
        }
    }
    check::<FileName>(&name("abc"));
    check::<Attribute>(&attribute());
}

#[test]
fn count_pointers_positions_and_limits() {
    #[binread]
    #[br(little)]
    struct Holder {
        #[br(count = 2)]
        names: Vec<FileName>,
        pointer: FilePtr32<Attribute>,
        placed: PosValue<FileName>,
        #[br(map_stream = |reader| reader.take_seek(3))]
        data: Data,
        #[br(map_stream = |reader| reader.take_seek(48))]
        information: StandardInformation,
        last: u8,
    }
    let names = [name("a"), name("b")].concat();
    let rest = [&name("c")[..], b"xyz", &[0; 48], &[9]].concat();
    let pointer = (names.len() + 4 + rest.len()) as u32;
    let input = [&names[..], &pointer.to_le_bytes(), &rest, &attribute()].concat();
    let holder = Holder::read(&mut Cursor::new(input)).unwrap();
    assert_eq!((&*holder.names[1].name, &*holder.pointer.name), ("b", "ads"));
    assert_eq!((holder.placed.pos, &*holder.placed.val.name), (names.len() as u64 + 4, "c"));
    assert_eq!(
        (&holder.data.content[..], holder.information.owner_id, holder.last),
        (&b"xyz"[..], None, 9)
    );
}

#[test]
fn a_variant_that_does_not_fit_leaves_the_stream_to_the_next() {
    #[binread]
    #[br(little)]
    #[derive(Debug)]
    enum Found {
        Record(Box<FileRecord>),
        User(Sid),
        Byte(u8),
    }
    let sid = bytes(&Sid { sub_authorities: vec![18], ..Default::default() });
    let input = [&sid[..], &[7], &bytes(&FileRecord::default())].concat();
    let found = all::<Found>(&input).unwrap();
    let [Found::User(user), Found::Byte(7), Found::Record(record)] = &found[..] else {
        panic!("{found:?}")
    };
    assert_eq!((&user.sub_authorities[..], record.allocated_size), (&[18][..], 1024));
}

/// Stands for an unbuffered file, on which each call is one to the operating system.
struct Counting {
    stream: Cursor<Vec<u8>>,
    reads: usize,
    bytes: usize,
}

impl Read for Counting {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(into)?;
        self.reads += 1;
        self.bytes += count;
        Ok(count)
    }
}

impl Seek for Counting {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.stream.seek(to)
    }
}

#[test]
fn a_value_reads_little_more_than_its_own_bytes() {
    /// The calls of `read`, and the bytes that were read besides the value's.
    fn cost<T: for<'a> BinRead<Args<'a> = ()>>(own: &[u8]) -> (usize, usize) {
        let stream = Cursor::new([own, &[0; 8192]].concat());
        let mut file = Counting { stream, reads: 0, bytes: 0 };
        T::read_le(&mut file).map(drop).unwrap();
        assert_eq!(file.stream.position(), own.len() as u64);
        (file.reads, file.bytes - own.len())
    }
    assert_eq!(cost::<FileName>(&name("hello.txt")), (2, 0));
    assert_eq!(cost::<Attribute>(&attribute()), (2, 0));
    assert_eq!(cost::<FileRecord>(&bytes(&FileRecord::default())), (2, 0));
    let descriptor = SecurityDescriptor { owner: Some(Sid::default()), ..Default::default() };
    assert_eq!(cost::<SecurityDescriptor>(&bytes(&descriptor)), (2, 36));
}

#[test]
fn an_error_of_the_stream_is_handed_on() {
    struct Failing;
    impl Read for Failing {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("bad sector"))
        }
    }
    let mut stream = binrw::io::NoSeek::new(Failing);
    let errors = [Data::read(&mut stream).unwrap_err(), Attribute::read(&mut stream).unwrap_err()];
    assert!(errors.iter().all(|error| error.to_string().contains("bad sector")), "{errors:?}");
}
