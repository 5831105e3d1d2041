"""The messages of a bag whose recorder died before it wrote the index, which rosbags needs.

Both formats are a run of records that can be read from the front: mcap.dev/spec, and
wiki.ros.org/Bags/Format/2.0.
"""

import bz2
import io
import struct
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from typing import Any, BinaryIO, NamedTuple

ROS1_MAGIC, MCAP_MAGIC = b"#ROSBAG V2.0\n", b"\x89MCAP0\r\n"
_LARGEST = 1 << 30  # bytes in one record


class Channel(NamedTuple):
    topic: str
    kind: str  # as ROS 2 spells it: sensor_msgs/msg/Imu
    definition: str  # in the .msg language, or empty
    ros1: bool


Message = tuple[Channel, int, bytes]  # with when it was recorded, in ns


def ros1_messages(file: BinaryIO) -> Iterator[Message]:
    file.seek(len(ROS1_MAGIC))
    yield from _ros1_records(file, {}, outermost=True)


def mcap_messages(file: BinaryIO) -> Iterator[Message]:
    file.seek(len(MCAP_MAGIC))
    yield from _mcap_records(file, {}, {}, outermost=True)


def _ros1_records(
    file: BinaryIO, channels: dict[bytes, Channel], outermost: bool
) -> Iterator[Message]:
    while header := _sized(file, 4):
        fields = _ros1_fields(header)
        # A chunk that was never closed has a size of zero, and its records follow it bare.
        chunk = fields["op"] == b"\5" and outermost
        if (body := _sized(file, 4, whole=not chunk)) is None:
            return
        if chunk:
            packing = fields["compression"].decode()
            if not body and packing != "none":
                body = file.read(_LARGEST)
            yield from _ros1_records(_unpacked(body, packing), channels, outermost=False)
        elif fields["op"] == b"\7":
            about = _ros1_fields(body)
            kind = about["type"].decode().replace("/", "/msg/")
            definition = about["message_definition"].decode()
            channels[fields["conn"]] = Channel(fields["topic"].decode(), kind, definition, True)
        elif fields["op"] == b"\2":
            seconds, nanoseconds = struct.unpack("<II", fields["time"])
            yield channels[fields["conn"]], seconds * 10**9 + nanoseconds, body


def _ros1_fields(header: bytes) -> dict[str, bytes]:
    file, fields = io.BytesIO(header), {}
    while field := _sized(file, 4):
        name, _, value = field.partition(b"=")
        fields[name.decode()] = value
    return fields


def _mcap_records(
    file: BinaryIO,
    schemas: dict[bytes, tuple[str, str]],
    channels: dict[bytes, Channel],
    outermost: bool,
) -> Iterator[Message]:
    while (op := file.read(1)) not in (b"", b"\0", b"\x02", b"\x0f"):  # padding, footer, data end
        chunk = op == b"\6" and outermost
        if (body := _sized(file, 8, whole=not chunk)) is None:
            return
        record = io.BytesIO(body)
        if chunk:
            record.seek(28)  # past its times, size and checksum
            packing, packed = _text(record), _sized(record, 8, whole=False) or b""
            yield from _mcap_records(_unpacked(packed, packing), schemas, channels, outermost=False)
        elif op == b"\3":
            number, kind, language, text = record.read(2), *(_text(record) for _ in range(3))
            schemas[number] = kind, text if language == "ros2msg" else ""
        elif op == b"\4":
            number, schema = record.read(2), schemas.get(record.read(2), ("", ""))
            channels[number] = Channel(_text(record), *schema, False)
        elif op == b"\5":
            yield channels[body[:2]], int.from_bytes(body[6:14], "little"), body[22:]


def _sized(file: BinaryIO, width: int, whole: bool = True) -> bytes | None:
    """Bytes that follow their count. None where the file ends first."""
    if len(count := file.read(width)) < width:
        return None
    if (size := int.from_bytes(count, "little")) > _LARGEST:
        raise ValueError(f"a record claims {size} bytes")
    body = file.read(size)
    return None if whole and len(body) < size else body


def _text(file: BinaryIO) -> str:
    return (_sized(file, 4) or b"").decode()


def _unpacked(packed: bytes, packing: str) -> BinaryIO:
    """As much as can be had of a chunk that may be cut short."""
    if packing == "bz2":
        packed = bz2.BZ2Decompressor().decompress(packed, _LARGEST)
    elif packing == "lz4":
        from lz4.frame import LZ4FrameDecompressor

        packed = LZ4FrameDecompressor().decompress(packed)
    elif packing == "zstd":
        packed = _zstd().decompress(packed)
    elif packing not in ("", "none"):
        raise ValueError(f"a chunk is packed by {packing[:20]}")
    return io.BytesIO(packed)


def _zstd() -> Any:
    """From whichever library this release of rosbags has brought with it."""
    for name in ("compression.zstd", "backports.zstd"):
        with suppress(ImportError):
            return import_module(name).ZstdDecompressor()
    return import_module("zstandard").ZstdDecompressor().decompressobj()
