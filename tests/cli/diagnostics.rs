//! The kinds and locations of warnings and errors, and the account of them.

use crate::support::{Image, Watched, save};
use ntfs_volume::structs::{AttributeType, Problem};
use ntfs_volume::{
    Diagnostic, DiagnosticKind as Kind, Environment, ErrorKind, Level, Options, Outcome, Source,
    Warnings,
};
use std::sync::{Arc, Mutex};

fn entries(source: &Source, kind: Kind) -> Vec<Diagnostic> {
    source.account().entries().filter(|entry| entry.kind == kind).cloned().collect()
}

fn export(source: &Source) {
    source.volume().unwrap().export(source.threads(), |_, _| (), |_, _| Ok(())).unwrap();
}

#[test]
fn an_intact_volume_leaves_an_empty_account() {
    let (_, source) = Watched::open(Image::new("large-directory").bytes, 0..0);
    export(&source);
    source.timeline(&Default::default(), |_| (), |_| Ok(())).unwrap();
    let account = source.account();
    assert_eq!((account.entries().count(), account.outcome()), (0, Outcome::Complete));
}

#[test]
fn a_lost_range_of_many_chunks_is_one_warning_and_one_entry() {
    let mft = Image::new("large-directory").mft();
    let bad = 200 << 10..1800 << 10;
    assert!(mft.len() > bad.end);
    let (watched, source) = Watched::open(mft, bad.clone());
    export(&source);

    let bytes = Some(bad.start as u64..bad.end as u64);
    let [skipped] = &entries(&source, Kind::Unreadable)[..] else {
        panic!("{}", watched.warnings())
    };
    assert_eq!((skipped.location.file.as_deref(), &skipped.location.bytes), (Some("$MFT"), &bytes));
    assert_eq!(watched.warnings(), skipped.to_string());
    assert!(watched.warnings().starts_with("$MFT: bytes 204800-1843199 are skipped: "));

    let failed = entries(&source, Kind::ReadError);
    assert!(failed.iter().any(|entry| entry.location.image_bytes == bytes) && failed.len() <= 2);
    assert!(source.has_read_errors() && source.account().outcome() == Outcome::Incomplete);
}

#[test]
fn carving_warns_once_of_a_range_that_spans_the_jobs_of_several_threads() {
    let watched = Watched::new(vec![1; 20 << 20], 3 << 20..18 << 20);
    let mut options = Options::default();
    options.as_bytes = true;
    let told = Arc::new(Mutex::new(Vec::new()));
    let sink = told.clone();
    let mut environment = Environment::from(Warnings::typed(move |warning| {
        sink.lock().unwrap().push(warning.clone())
    }));
    environment.threads = 3.try_into().unwrap();
    let source = Source::from_reader_in(watched, &options, &environment).unwrap();
    source.carve(&Default::default(), |_, _| (), |_| Ok(())).unwrap();

    let [warning] = &told.lock().unwrap()[..] else { panic!("{told:?}") };
    assert_eq!((warning.kind, warning.level), (Kind::Unreadable, Level::Warning));
    assert_eq!(warning.location.image_bytes, Some(3 << 20..18 << 20));
}

#[test]
fn what_only_rows_or_totals_show_is_in_the_account_too() {
    let mut image = Image::features();
    let torn = image.number("/docs/hello.txt");
    let end = image.slot(torn).end;
    image.bytes[end - 1] ^= 0xFF;
    let foreign = image.number("/content/packed/mixed.bin");
    image.set(foreign, "signature", b"JUNK").set(foreign + 1, "signature", b"BAAD");
    let (watched, source) = Watched::open(image.bytes, 0..0);
    export(&source);

    let mut places = Vec::from_iter(
        entries(&source, Kind::Damaged)
            .into_iter()
            .map(|own| (own.location.record, own.location.bytes)),
    );
    places.sort_by_key(|(record, _)| *record);
    let slots = foreign * 1024..(foreign + 2) * 1024;
    assert_eq!(places, [(Some(torn), None), (Some(foreign), Some(slots))]);
    assert!(!watched.warnings().contains(&format!("record {torn}")));
    assert_eq!(source.account().outcome(), Outcome::Complete);
}

#[test]
fn a_warning_keeps_the_damage_that_caused_it() {
    let mut image = Image::features();
    let number = image.number("/docs/hello.txt");
    image.set_attribute("/docs/hello.txt", AttributeType::FILE_NAME, "value.namespace", &[9]);
    let (_, source) = Watched::open(image.bytes, 0..0);
    source.volume().unwrap().file(number).unwrap().content("").unwrap();

    let [warning] = &entries(&source, Kind::Damaged)[..] else { panic!() };
    let damage = warning.damage.as_ref().unwrap();
    assert_eq!((warning.location.record, damage.field()), (Some(number), "namespace"));
    assert!(matches!(damage.problem(), Problem::Constraint { .. }));
}

#[test]
fn an_error_names_its_file_and_record() {
    let mut image = Image::features();
    let number = image.number("/docs/hello.txt");
    image.set(number, "signature", b"BAAD");
    let (_, source) = Watched::open(image.bytes, 0..0);
    let error = source.volume().unwrap().find("/docs/hello.txt").err().unwrap();
    let location = error.location();
    assert_eq!(error.kind(), ErrorKind::Damaged);
    assert_eq!(
        (location.file.as_deref(), location.record),
        (Some("/docs/hello.txt"), Some(number))
    );
}

#[test]
fn a_backup_that_stands_in_is_no_loss_and_each_source_has_its_own_account() {
    let mut bytes = Image::new("cluster-512").bytes;
    let intact = save(&bytes);
    bytes[..512].fill(0);
    let environment = Environment::default();
    let open = |path| Source::open_in(path, &Options::default(), &environment).unwrap();
    let damaged = save(&bytes);
    let source = open(damaged.path());
    assert_eq!(
        (entries(&source, Kind::Recovered).len(), source.account().outcome()),
        (1, Outcome::Complete)
    );
    assert_eq!(open(intact.path()).account().entries().count(), 0);
}

#[test]
fn lost_content_is_entered_with_its_file_however_it_is_read() {
    use ntfs_volume::{Level, Outcome, Select, Source};
    const DAMAGED: &str = "/reparse/wof.dll";
    for uses_reader in [false, true] {
        let bytes = crate::support::Image::features().bytes;
        let source = Source::from_reader(bytes, Select::Only, |_| ()).unwrap();
        let file = source.volume().unwrap().find(DAMAGED).unwrap();
        let stream = file.content("").unwrap();
        let mut sink = std::io::sink();
        let error = if uses_reader {
            std::io::copy(&mut stream.reader(), &mut sink).unwrap_err().downcast().unwrap()
        } else {
            stream.copy_to(&mut sink).unwrap_err()
        };
        assert_eq!(error.location().record, Some(file.number()));
        let account = source.account();
        assert_eq!(account.outcome(), Outcome::Incomplete);
        assert!(account.entries().any(|entry| entry.level == Level::Error));
        assert!(account.entries().all(|entry| entry.location.file.as_deref() == Some(DAMAGED)));
    }
}
