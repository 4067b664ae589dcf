//! Lets single values stand in anyone's binrw struct.

use crate::values::clocks::{DosTime, UnixTime};
use crate::values::guid::Guid;
use crate::values::scalar::{Integer, Scalar, odd_width};
use crate::values::time::FileTime;
use binrw::{BinRead, BinResult, BinWrite, Endian, meta};
use std::io::{Read, Seek, SeekFrom, Write};

/// Reads a scalar that is stored in `SIZE` bytes.
#[inline(always)]
pub fn read_scalar<T: Scalar, const SIZE: usize>(
    reader: &mut (impl Read + Seek),
    endian: Endian,
) -> BinResult<T> {
    read_bytes::<SIZE>(reader).map(|bytes| T::from_raw(odd_width(&bytes, endian)))
}

/// binrw would read an array one byte at a time.
#[inline(always)]
fn read_bytes<const SIZE: usize>(reader: &mut (impl Read + Seek)) -> BinResult<[u8; SIZE]> {
    let start = reader.stream_position()?;
    let mut bytes = [0; SIZE];
    if let Err(error) = reader.read_exact(&mut bytes) {
        reader.seek(SeekFrom::Start(start))?;
        return Err(error.into());
    }
    Ok(bytes)
}

/// Writes a scalar in `SIZE` bytes.
#[inline]
pub fn write_scalar<T: Scalar, const SIZE: usize>(
    value: T,
    writer: &mut (impl Write + Seek),
    endian: Endian,
) -> BinResult<()> {
    let number = value.to_number();
    if T::Raw::widen(number as u64, SIZE).into() != number {
        let message = format!("{number:#x} does not fit in {SIZE} bytes");
        return Err(binrw::Error::AssertFail { pos: writer.stream_position()?, message });
    }
    let mut bytes: [u8; SIZE] = std::array::from_fn(|at| number.to_le_bytes()[at]);
    if endian == Endian::Big {
        bytes.reverse();
    }
    Ok(writer.write_all(&bytes)?)
}

/// Like an integer, it takes the byte order of what it stands in; `read` and `write` take `$order`.
#[doc(hidden)]
#[macro_export]
macro_rules! scalar_for_binrw {
    ($scalar:ty, $size:literal, $order:ident) => {
        const _: () = {
            use ::std::io;
            use $crate::rt::binrw;

            impl binrw::BinRead for $scalar {
                type Args<'a> = ();

                #[inline(always)]
                fn read_options<_R: io::Read + io::Seek>(
                    reader: &mut _R,
                    endian: binrw::Endian,
                    (): (),
                ) -> binrw::BinResult<Self> {
                    $crate::rt::read_scalar::<Self, $size>(reader, endian)
                }
            }

            impl binrw::BinWrite for $scalar {
                type Args<'a> = ();

                #[inline]
                fn write_options<_W: io::Write + io::Seek>(
                    &self,
                    writer: &mut _W,
                    endian: binrw::Endian,
                    (): (),
                ) -> binrw::BinResult<()> {
                    $crate::rt::write_scalar::<Self, $size>(*self, writer, endian)
                }
            }

            impl binrw::meta::ReadEndian for $scalar {
                const ENDIAN: binrw::meta::EndianKind =
                    binrw::meta::EndianKind::Endian(binrw::Endian::$order);
            }

            impl binrw::meta::WriteEndian for $scalar {
                const ENDIAN: binrw::meta::EndianKind = <Self as binrw::meta::ReadEndian>::ENDIAN;
            }
        };
    };
}

scalar_for_binrw!(FileTime, 8, Little);
scalar_for_binrw!(UnixTime<u32>, 4, Little);
scalar_for_binrw!(UnixTime<i64>, 8, Little);
scalar_for_binrw!(DosTime<false>, 4, Little);
scalar_for_binrw!(DosTime<true>, 4, Little);

impl BinRead for Guid {
    type Args<'a> = ();

    fn read_options<R: Read + Seek>(reader: &mut R, endian: Endian, (): ()) -> BinResult<Self> {
        read_bytes(reader).map(|bytes| Self(bytes).in_order(endian))
    }
}

impl BinWrite for Guid {
    type Args<'a> = ();

    fn write_options<W: Write + Seek>(
        &self,
        writer: &mut W,
        endian: Endian,
        (): (),
    ) -> BinResult<()> {
        Ok(writer.write_all(&self.in_order(endian).0)?)
    }
}

impl meta::ReadEndian for Guid {
    const ENDIAN: meta::EndianKind = meta::EndianKind::Endian(Endian::Little);
}

impl meta::WriteEndian for Guid {
    const ENDIAN: meta::EndianKind = meta::EndianKind::Endian(Endian::Little);
}
