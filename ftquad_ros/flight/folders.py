"""Writing results: checked before the work, and then whole or not at all."""

import os
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ftquad_ros.errors import InputError, printable


def check_writable(path: Path) -> Path:
    """`path` made absolute, once it is known that something can be created there."""
    path = Path(os.path.abspath(os.path.expanduser(path)))
    try:
        existing = next(folder for folder in (path, *path.parents) if folder.exists())
        beside = path.parent if existing == path and not path.is_dir() else existing
        tempfile.TemporaryFile(dir=beside).close()
    except (OSError, ValueError) as error:
        why = getattr(error, "strerror", error)
        raise InputError(f"cannot write {printable(path)}: {why}") from None
    return path


def check_new_folder(path: Path, may_be_empty: bool = True, force: bool = False) -> Path:
    path = check_writable(path)
    if not os.path.lexists(path):
        return path
    if path.is_dir() and may_be_empty and (force or not any(path.iterdir())):
        return path
    advice = (
        ", or add --force to replace the results in it" if may_be_empty and path.is_dir() else ""
    )
    raise InputError(f"{printable(path)} already exists; name a new folder{advice}")


@contextmanager
def staged_folder(path: Path) -> Iterator[Path]:
    """A scratch folder whose files become those of `path` if the block ends well."""
    exists = path.is_dir()
    scratch = (path if exists else path.parent) / f".partial-{uuid.uuid4().hex[:8]}"
    scratch.mkdir(parents=True)
    try:
        yield scratch
        if exists:
            for file in scratch.iterdir():
                os.replace(file, path / file.name)
        else:
            os.rename(scratch, path)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def write_whole(path: Path, data: str | bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with staged_folder(path.parent) as scratch:
        (scratch / path.name).write_bytes(data.encode() if isinstance(data, str) else data)
