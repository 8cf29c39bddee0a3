"""A result file, held so that it stays readable after it is replaced or deleted."""

import contextlib
import io
import os
import shutil
import tempfile
import weakref
from collections.abc import Iterator
from typing import Any

import h5py

from ._library import InputError

# Up to this size a file is copied to memory, so that thousands of results need no descriptors.
_SMALL_BYTES = 4_000_000


class _Reader(io.RawIOBase):
    """Has a position of its own, whereas threads and forked children share a descriptor's."""

    def __init__(self, descriptor: int) -> None:
        self.descriptor, self.position = descriptor, 0

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        origins = (0, self.position, os.fstat(self.descriptor).st_size)
        self.position = origins[whence] + offset
        return self.position

    def readinto(self, buffer: Any) -> int:
        rest, start = memoryview(buffer).cast("B"), self.position
        while rest and (count := os.preadv(self.descriptor, [rest], self.position)):
            rest, self.position = rest[count:], self.position + count
        return self.position - start


class ResultFile:
    """HDF5 sees only a stream, so it neither locks the file nor keeps a run from writing it."""

    def __init__(self, path: str | os.PathLike[str], is_temporary: bool = False) -> None:
        self.path = None if is_temporary else os.path.abspath(path)
        self.content: bytes | None = None
        with open(path, "rb") as file:
            if os.fstat(file.fileno()).st_size <= _SMALL_BYTES:
                self.content = file.read()
            else:
                self.descriptor = os.dup(file.fileno())
                weakref.finalize(self, os.close, self.descriptor)

    def stream(self) -> io.BytesIO | _Reader:
        return _Reader(self.descriptor) if self.content is None else io.BytesIO(self.content)

    def hdf5(self) -> h5py.File:
        try:
            return h5py.File(self.stream(), "r")
        except (OSError, ValueError):
            raise InputError(f"{self.path} is not an HDF5 file, or is damaged") from None

    def lasting_path(self) -> str | None:
        """Its path, if it is large and is still found there."""
        with contextlib.suppress(OSError):
            if self.path and self.content is None:
                if os.path.samestat(os.stat(self.path), os.fstat(self.descriptor)):
                    return self.path
        return None

    @contextlib.contextmanager
    def on_disk(self) -> Iterator[str]:
        if path := self.lasting_path():
            yield path
            return
        with tempfile.NamedTemporaryFile(prefix="hamsim-", suffix=".h5") as copy:
            shutil.copyfileobj(self.stream(), copy)
            copy.flush()
            yield copy.name

    def __deepcopy__(self, _: object) -> "ResultFile":
        return self

    def __getstate__(self) -> dict[str, object]:
        """The whole content, since the path may hold another run by the time it is unpickled."""
        if self.content is not None:
            return {"path": self.path, "content": self.content}
        content = bytearray(os.fstat(self.descriptor).st_size)
        self.stream().readinto(content)
        return {"path": self.path, "content": bytes(content)}
