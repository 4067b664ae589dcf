//! A stream as `Read + Seek`.

use crate::support::disks::{BIG, Noisy};
use crate::support::{Image, Watched};
use binrw::BinRead;
use ntfs_structs::owned;
use ntfs_volume::structs::AttributeType;
use ntfs_volume::{Error, ErrorKind, Stream, Volume};
use std::io::{self, Read, Seek, SeekFrom};

fn stream(volume: &Volume, name: &str) -> Stream {
    let (file, stream) = volume.find_stream(name).unwrap();
    file.content(stream).unwrap()
}

#[test]
fn binrw_reads_owned_types_from_it() {
    let image = Image::features();
    let mut definitions = stream(image.volume(), "/$AttrDef").reader();
    let names = [(); 2].map(|()| owned::AttrDefEntry::read(&mut definitions).unwrap().name);
    assert_eq!(names, ["$STANDARD_INFORMATION", "$ATTRIBUTE_LIST"]);

    definitions.seek(SeekFrom::End(0)).unwrap();
    assert!(owned::AttrDefEntry::read(&mut definitions).unwrap_err().is_eof());

    let boot = owned::BootSector::read(&mut stream(image.volume(), "/$Boot").reader()).unwrap();
    assert_eq!(Some(boot.serial), image.volume().info().serial);
}

#[test]
fn any_reads_and_seeks_give_what_a_cursor_over_the_content_does() {
    let image = Image::features();
    let mut random = fastrand::Rng::with_seed(1);
    for name in ["/docs/hello.txt", BIG, "/content/packed/mixed.bin", "/content/packed/partly.bin"]
    {
        let stream = stream(image.volume(), name);
        let mut expected = io::Cursor::new(Vec::new());
        stream.copy_to(expected.get_mut()).unwrap();
        let mut reader = stream.reader();
        let size = stream.size() as i64;
        for _ in 0..300 {
            let target = match random.u8(..4) {
                0 => SeekFrom::Start(random.u64(..stream.size() + 9)),
                1 => SeekFrom::End(random.i64(-size - 9..9)),
                2 => SeekFrom::Current(random.i64(-5000..5000)),
                _ => SeekFrom::Current(0),
            };
            assert_eq!(reader.seek(target).ok(), expected.seek(target).ok(), "{name}: {target:?}");
            let length = 1 << random.u8(..18);
            let [found, wanted] = [&mut reader as &mut dyn Read, &mut expected].map(|from| {
                let mut bytes = Vec::new();
                from.take(length).read_to_end(&mut bytes).unwrap();
                bytes
            });
            assert!(found == wanted, "{name}: {length} bytes behind {target:?}");
        }
    }
}

#[test]
fn a_bad_sector_is_an_error_only_for_those_who_ask_for_it() {
    let noisy = Noisy::new(1);
    let bad = Image::new("cluster-512").locate(BIG, AttributeType::DATA, 1024);
    let (_, source) = Watched::open(noisy.volume, bad..bad + 512);
    let mut reader = stream(source.volume().unwrap(), BIG).reader();
    let mut sectors = [0; 1024];
    reader.read_exact(&mut sectors).unwrap();
    assert!(sectors == noisy.content[..1024] && !source.has_read_errors());

    let error = reader.read_exact(&mut [0]).unwrap_err().downcast::<Error>().unwrap();
    assert_eq!(error.kind(), ErrorKind::Damaged);
    assert!(source.has_read_errors());

    reader.seek(SeekFrom::Start(1536)).unwrap();
    reader.read_exact(&mut sectors).unwrap();
    assert!(sectors == noisy.content[1536..2560]);
}
