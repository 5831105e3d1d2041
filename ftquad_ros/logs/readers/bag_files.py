"""The messages in a bag of ROS 1 or ROS 2, whole or cut short, and their decoding."""

import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import lru_cache
from pathlib import Path
from typing import Any

from ftquad_ros.errors import missing_package
from ftquad_ros.flight.store import check_format
from ftquad_ros.logs.bags import SUFFIXES, decoded
from ftquad_ros.logs.readers import salvage
from ftquad_ros.logs.readers.salvage import MCAP_MAGIC, ROS1_MAGIC, Channel, Message

SQLITE_MAGIC = b"SQLite format 3\0"
MAGICS = (ROS1_MAGIC, MCAP_MAGIC, SQLITE_MAGIC)


def storage_in(folder: Path) -> list[Path]:
    """A ROS 2 bag's files, in the order in which they were written."""
    files = [file for file in folder.iterdir() if file.suffix in SUFFIXES]
    return sorted(files, key=lambda file: [part.zfill(9) for part in re.split(r"(\d+)", file.name)])


class Bag:
    def __init__(self, path: Path) -> None:
        try:
            from rosbags import rosbag1, rosbag2
        except ImportError:
            raise missing_package("reading a bag", "rosbags") from None
        self._readers = rosbag1.Reader, rosbag2.Reader
        self._path = path
        self.cut_short = False
        self.topics: dict[str, str] = {}  # the type of each that has been met, wanted or not

    def messages(self, wanted: Callable[[Channel], bool]) -> Iterator[Message]:
        yield from self._messages(self._path, wanted)

    def decoder(self, channel: Channel) -> Callable[[bytes], Any] | None:
        """None if the type is no standard one and the bag lacks its definition, as Humble's do."""
        if (types := _types(channel.kind, channel.definition, channel.ros1)) is None:
            return None
        if channel.ros1:
            return lambda data: types.deserialize_ros1(data, channel.kind)
        return lambda data: decoded(types, data, channel.kind)

    def _messages(self, path: Path, wanted: Callable[[Channel], bool]) -> Iterator[Message]:
        start = b""
        if not path.is_dir():
            with path.open("rb") as file:
                start = file.read(len(SQLITE_MAGIC))
        with ExitStack() as stack:
            try:
                reader = self._opened(path, start, stack)
            except Exception:
                if start == SQLITE_MAGIC or (path.is_dir() and not storage_in(path)):
                    raise
            else:
                yield from self._indexed(reader, start.startswith(ROS1_MAGIC), wanted)
                return
        if path.is_dir():
            for part in storage_in(path):
                yield from self._messages(part, wanted)
            return
        self.cut_short = True
        scan = salvage.ros1_messages if start.startswith(ROS1_MAGIC) else salvage.mcap_messages
        with path.open("rb") as file:
            for message in scan(file):
                self.topics[message[0].topic] = message[0].kind
                if wanted(message[0]):
                    yield message
            file.seek(-len(MCAP_MAGIC), os.SEEK_END)
            if file.read() == MCAP_MAGIC:
                raise ValueError("the file has its end, but its index cannot be read")

    def _opened(self, path: Path, start: bytes, stack: ExitStack) -> Any:
        if start.startswith(ROS1_MAGIC):
            return stack.enter_context(self._readers[0](path))
        suffix = ".db3" if start == SQLITE_MAGIC else ".mcap"
        if not path.is_dir() and path.suffix != suffix:  # rosbags goes by the name
            link = Path(stack.enter_context(tempfile.TemporaryDirectory())) / f"bag{suffix}"
            link.symlink_to(path.resolve())
            path = link
        return stack.enter_context(self._readers[1](path))

    def _indexed(
        self, reader: Any, ros1: bool, wanted: Callable[[Channel], bool]
    ) -> Iterator[Message]:
        if not ros1:
            version = str((reader.storage.metadata.custom or {}).get("ftquad_format_version", 1))
            check_format(int(version) if version.isdecimal() else version, self._path)
        channels = {}
        for each in reader.connections:
            text = each.msgdef.data if each.msgdef.format.name == "MSG" else ""
            channels[each.id] = Channel(each.topic, each.msgtype, text, ros1)
            self.topics[each.topic] = each.msgtype
        if connections := [each for each in reader.connections if wanted(channels[each.id])]:
            for connection, recorded, data in reader.messages(connections):
                yield channels[connection.id], recorded, data


@lru_cache(maxsize=32)
def _types(kind: str, definition: str, ros1: bool) -> Any:
    """A store for each type, so that two definitions of one name cannot clash."""
    from rosbags.typesys import Stores, get_types_from_msg, get_typestore

    types = get_typestore(Stores.EMPTY if ros1 else Stores.ROS2_HUMBLE)
    if kind not in types.types:
        if not definition:
            return None
        own = get_types_from_msg(definition, kind)
        types.register({name: fields for name, fields in own.items() if name not in types.types})
    return types
