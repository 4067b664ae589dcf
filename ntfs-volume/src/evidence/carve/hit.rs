//! Tells a structure from bytes that have its signature by chance, and sums it up.

use super::Carved;
use ntfs_image::{Boot, Image};
use ntfs_structs::{CATALOG, MAX_RECORD_SIZE, Node, Outline, Role, Type};
use std::borrow::Cow;

/// An intact structure of up to this size needs no tree.
const USUAL_SIZE: usize = 1024;

/// `near` is what is at hand of the bytes from `offset` on.
pub(super) fn judge(layout: &Type, image: &Image, offset: u64, near: &[u8]) -> Option<Carved> {
    let keyed = with_carve_key(layout);
    let outline = quick_outline(keyed, near)
        .or_else(|| full_outline(layout, keyed, &bytes_at(image, offset, near)))?;
    if outline.is_plausible == Some(false) {
        return None;
    }
    let volume_offset =
        if outline.locates_volume { Boot::offset_that_opens(image, offset) } else { None };
    Some(Carved {
        offset,
        type_name: layout.name(),
        size: outline.size as u64,
        name: outline.name,
        record: outline.record,
        time: outline.time,
        damage: outline.damage.map(|damage| damage.to_string()),
        volume_offset,
    })
}

/// As many bytes as the largest record takes.
fn bytes_at<'n>(image: &Image, offset: u64, near: &'n [u8]) -> Cow<'n, [u8]> {
    let size = MAX_RECORD_SIZE as usize;
    if near.len() >= size {
        return Cow::Borrowed(&near[..size]);
    }
    image.read_up_to(offset, size).map_or(Cow::Borrowed(near), Cow::Owned)
}

/// A type that stands in for a built-in one, and has no key of its own, goes by the built-in's.
fn with_carve_key(layout: &Type) -> &Type {
    if layout.has_outline() {
        return layout;
    }
    CATALOG.iter().find(|built_in| built_in.name() == layout.name()).unwrap_or(layout)
}

/// A disk may hold millions of hits, so an intact one is not taken apart.
fn quick_outline(keyed: &Type, near: &[u8]) -> Option<Outline> {
    // One byte more shows up a structure that takes as many as it is given.
    let outline = keyed.outline(&near[..near.len().min(USUAL_SIZE + 1)])?;
    let is_complete = outline.has_selectors && outline.size <= USUAL_SIZE;
    if is_complete && outline.damage.is_none() { Some(outline) } else { None }
}

/// `None` for bytes that have the signature by chance.
fn full_outline(layout: &Type, keyed: &Type, bytes: &[u8]) -> Option<Outline> {
    let mut outline = keyed.outline(bytes).unwrap_or_default();
    match outline.is_plausible {
        Some(false) => return None,
        Some(true) if outline.has_selectors => return Some(outline),
        _ => {}
    }
    let tree = layout.inspect_first(bytes, &[]);
    if outline.is_plausible.is_none() && is_chance(&tree.root) {
        return None;
    }
    let of_tree = tree.outline();
    outline.size = of_tree.size;
    outline.damage = of_tree.damage;
    if !outline.has_selectors {
        outline.name = of_tree.name;
        outline.record = of_tree.record;
        outline.time = of_tree.time;
    }
    Some(outline)
}

fn is_chance(root: &Node) -> bool {
    faults(root) > 1 && !has_sound_element(root) && !has_sound_fixups(root)
}

fn faults(node: &Node) -> usize {
    usize::from(node.damage.is_some()) + node.children.iter().map(faults).sum::<usize>()
}

/// Chance hardly makes a struct with a length of its own that fits, such as an attribute.
fn has_sound_element(node: &Node) -> bool {
    let is_sound = |element: &Node| {
        element.type_name.is_some()
            && !element.is_damaged()
            && element.children.iter().all(|field| field.warning.is_none())
    };
    node.is_list && node.children.iter().any(is_sound)
        || node.children.iter().any(has_sound_element)
}

/// Nor an update sequence whose stamp is on every block.
fn has_sound_fixups(root: &Node) -> bool {
    let fixups = root
        .children
        .iter()
        .find(|field| field.children.iter().filter(|part| part.role == Role::Fixup).count() > 1);
    fixups.is_some_and(|fixups| !fixups.is_damaged())
}
