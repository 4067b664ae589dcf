//! Lists the chunks of a PNG file, with structs generated from `schema/png.toml`.
//!
//! `cargo run -p png-example -- PICTURE`

/// The generated types.
pub mod png {
    include!(concat!(env!("OUT_DIR"), "/schema.rs"));
}

use ntfs_runtime::Layout;
use png::{ChunkData, Png};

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

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: png-example PICTURE")?;
    println!("{}", describe(&std::fs::read(path)?)?.join("\n"));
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
