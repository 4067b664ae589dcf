//! Lists the chunks of a PNG file, or writes one, with structs generated from `schema/png.toml`.
//!
//! `cargo run -p png-example -- [--write] PICTURE`

/// The generated types.
pub mod png {
    include!(concat!(env!("OUT_DIR"), "/schema.rs"));
}

use ntfs_runtime::Layout;
use png::owned::{self, binrw::BinWrite};
use png::{ChunkData, Colour, Png};

fn describe(bytes: &[u8]) -> Result<Vec<String>, ntfs_runtime::Damage> {
    let lines = Png::decode(bytes)?.chunks.iter().map(|chunk| {
        let chunk = chunk?;
        Ok(match chunk.data.get()? {
            ChunkData::Header(header) => {
                format!("{}: {} x {}, {}", chunk.r#type, header.width, header.height, header.colour)
            }
            ChunkData::Unknown(data) => format!("{}: {} bytes", chunk.r#type, data.len()),
        })
    });
    lines.collect()
}

/// A picture that goes from black to red and green. Its signature, the lengths, the checksums, the
/// header's type and the last chunk all follow from the schema.
fn gradient() -> owned::Png {
    let header = owned::Header {
        width: 256,
        height: 256,
        depth: 8,
        colour: Colour::RGB,
        ..Default::default()
    };
    let row = |green| std::iter::once(0).chain((0..=255).flat_map(move |red| [red, green, 0]));
    let pixels = Vec::from_iter((0..=255).flat_map(row));
    let mut packed = vec![0; zlib_rs::compress_bound(pixels.len())];
    let packed = zlib_rs::compress_slice(&mut packed, &pixels, Default::default()).0.to_vec();
    let chunks = vec![
        owned::Chunk { data: owned::ChunkData::Header(header), ..Default::default() },
        owned::Chunk {
            r#type: "IDAT".into(),
            data: owned::ChunkData::Unknown(packed),
            ..Default::default()
        },
    ];
    owned::Png { chunks, ..Default::default() }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    match &Vec::from_iter(std::env::args_os().skip(1))[..] {
        [flag, path] if flag == "--write" => {
            gradient().write(&mut std::fs::File::create_new(path)?)?
        }
        [path] => println!("{}", describe(&std::fs::read(path)?)?.join("\n")),
        _ => return Err("usage: png-example [--write] PICTURE".into()),
    }
    Ok(())
}

#[test]
fn reads_a_picture_that_a_browser_wrote() {
    let lines = describe(include_bytes!("../../../docs/explorer.png")).unwrap();
    assert_eq!(
        (lines[0].as_str(), lines[lines.len() - 1].as_str()),
        ("IHDR: 1280 x 720, rgb", "IEND: 0 bytes")
    );
}
