"""Makes differencing VHD and VHDX files, which qemu-img cannot, from dynamic ones that it made."""

import struct
import uuid

SECTOR, MIB = 512, 1 << 20


def _changed(old: bytes, new: bytes) -> list[int]:
    return [
        at // SECTOR for at in range(0, len(new), SECTOR) if old[at : at + SECTOR] != new[at : at + SECTOR]
    ]


def _with_sum(block: bytearray, at: int) -> bytes:
    block[at : at + 4] = bytes(4)
    struct.pack_into(">I", block, at, ~sum(block) & 0xFFFFFFFF)
    return bytes(block)


def vhd(parent: bytes, name: str, old: bytes, new: bytes) -> bytes:
    """A child of `parent`, whose disk is `old`, with the sectors of `new` that differ."""
    footer, header = bytearray(parent[:SECTOR]), bytearray(parent[SECTOR : 3 * SECTOR])
    blocks, block_size = struct.unpack_from(">II", header, 28)
    header[40:56], header[64 : 64 + 2 * len(name)] = footer[68:84], name.encode("utf-16-be")
    footer[60:64], footer[68:84] = struct.pack(">I", 4), uuid.uuid5(uuid.NAMESPACE_OID, name).bytes
    struct.pack_into(">Q", header, 16, 3 * SECTOR)
    table, body, per_block = bytearray(b"\xff" * 4 * 1024), b"", block_size // SECTOR
    changed = _changed(old, new)
    for block in sorted({sector // per_block for sector in changed} & set(range(blocks))):
        bitmap, data = bytearray(SECTOR), bytearray(b"\xee" * block_size)
        for sector in (sector for sector in changed if sector // per_block == block):
            own = sector % per_block
            bitmap[own // 8] |= 0x80 >> own % 8
            data[own * SECTOR : (own + 1) * SECTOR] = new[sector * SECTOR : (sector + 1) * SECTOR]
        struct.pack_into(">I", table, 4 * block, (3 * SECTOR + len(table) + len(body)) // SECTOR)
        body += bitmap + data
    end = _with_sum(footer, 64)
    return end + _with_sum(header, 36) + table + body + end


def _crc32c(data: bytes) -> int:
    crc = 0xFFFFFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0x82F63B78 * (crc & 1)
    return crc ^ 0xFFFFFFFF


def vhdx(parent: bytes, name: str, old: bytes, new: bytes) -> bytes:
    """The same for a VHDX of less than 4 GiB with blocks of 1 MiB."""
    headers = [parent[at : at + 4096] for at in (0x10000, 0x20000)]
    newest = max(headers, key=lambda header: header[8:16][::-1])
    regions = [struct.unpack_from("<16sQ", parent, 0x30010 + 32 * index) for index in range(2)]
    table, metadata = (offset for _, offset in sorted(regions, key=lambda region: region[0][0] != 0x66))
    file = bytearray(parent[: max(table, metadata) + MIB])
    file[table : table + MIB] = bytes(MIB)
    for at in (0x10000, 0x20000):
        file[at + 4 : at + 8], file[at + 32 : at + 48] = bytes(4), uuid.uuid5(uuid.NAMESPACE_OID, name).bytes
        struct.pack_into("<I", file, at + 4, _crc32c(bytes(file[at : at + 4096])))

    pairs = {"parent_linkage": f"{{{uuid.UUID(bytes_le=newest[32:48])}}}", "relative_path": f".\\{name}"}
    locator = uuid.UUID("b04aefb7-d19e-4a81-b789-25b8e9445913").bytes_le + struct.pack("<HH", 0, len(pairs))
    texts = b""
    for key, value in ((key.encode("utf-16-le"), value.encode("utf-16-le")) for key, value in pairs.items()):
        at = 20 + 12 * len(pairs) + len(texts)
        locator += struct.pack("<IIHH", at, at + len(key), len(key), len(value))
        texts += key + value
    count, locator = struct.unpack_from("<H", file, metadata + 10)[0], locator + texts
    item = uuid.UUID("a8d35f2d-b30b-454d-abf7-d3d84834ab0c").bytes_le
    struct.pack_into("<16s3I", file, metadata + 32 * (count + 1), item, 0x20000, len(locator), 4)
    struct.pack_into("<H", file, metadata + 10, count + 1)
    file[metadata + 0x20000 : metadata + 0x20000 + len(locator)] = locator
    struct.pack_into("<I", file, metadata + struct.unpack_from("<I", file, metadata + 48)[0] + 4, 2)

    bitmap, places = len(file), {}
    struct.pack_into("<Q", file, table + 8 * 4096, bitmap | 6)
    file += bytes(MIB)
    for sector in _changed(old, new):
        block, within = divmod(sector * SECTOR, MIB)
        if block not in places:
            places[block] = len(file)
            struct.pack_into("<Q", file, table + 8 * block, len(file) | 7)
            file += b"\xee" * MIB
        file[bitmap + sector // 8] |= 1 << sector % 8
        file[places[block] + within : places[block] + within + SECTOR] = new[sector * SECTOR :][:SECTOR]
    return bytes(file)
