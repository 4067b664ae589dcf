//! Prints the label of a volume and its five largest files.
//!
//! `cargo run -p ntfs-volume --example largest_files -- IMAGE`

use ntfs_volume::{Select, Source};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let image = std::env::args_os().nth(1).ok_or("usage: largest_files IMAGE")?;
    let source = Source::open(image, Select::Only, |warning| eprintln!("warning: {warning}"))?;
    let volume = source.volume()?;
    println!("label: {}", volume.info().label.unwrap_or_default());

    let mut largest = BinaryHeap::new();
    volume.list(&volume.find("/")?, true, |entry| {
        largest.push(Reverse((entry.size.unwrap_or(0), entry.path.to_owned())));
        if largest.len() > 5 {
            largest.pop();
        }
        Ok(())
    })?;
    for Reverse((size, path)) in largest.into_sorted_vec() {
        println!("{size:>12}  {path}");
    }
    Ok(())
}
