//! The peer of `owned::FileName`: the same struct as one would write it for binrw by hand.

use binrw::binrw;

#[binrw]
#[brw(little)]
pub struct FileName {
    pub parent: u64,
    pub created: u64,
    pub modified: u64,
    pub changed: u64,
    pub accessed: u64,
    pub allocated_size: u64,
    pub data_size: u64,
    pub attributes: u32,
    pub tag_or_ea_size: u32,
    #[bw(try_calc = u8::try_from(name.encode_utf16().count()))]
    name_length: u8,
    #[br(assert(namespace <= 3))]
    pub namespace: u8,
    #[br(count = name_length, map = |units: Vec<u16>| String::from_utf16_lossy(&units))]
    #[bw(map = |name| name.encode_utf16().collect::<Vec<u16>>())]
    pub name: String,
}
