# SPDX-License-Identifier: GPL-3.0-or-later
"""Putting a file together from its chunks."""

import contextlib
import itertools
import math
import os
import tempfile
from collections import Counter
from pathlib import Path

from ..common.notes import note
from ..common.replacement import copy_permissions
from ..endpoints.byte_streams import ByteOutput, is_pipe
from .chunks import PIECE_BYTES, Manifest, NotAChunk, sha256_of, unpack_chunk
from .partial import IndexSet, PartialFile, create_beside

_RANGES_SHOWN = 20
MAX_SKIPPED = 1000
_MOST_OPEN_FILES = 16


class IncompleteTransfer(OSError):
    """The file did not arrive whole. The message says what is missing and what was kept."""


def _bytes_in(store: PartialFile) -> int:
    return (len(store.arrived) + store.parity_held) * store.manifest.data_bytes


class Assembler:
    """Collects the files that it hears after `skip` others, going on from any earlier run.

    The first that is whole goes to `path`, file or pipe. What came of others stays beside a file.
    """

    def __init__(self, path: Path, timeout: float = math.inf, skip: int = 0) -> None:
        if not 0 <= skip <= MAX_SKIPPED:
            raise ValueError(f"from 0 to {MAX_SKIPPED} files can be skipped, not {skip}")
        self._timeout, self._skip = timeout, skip
        self._is_pipe = is_pipe(path)
        self._path = path.resolve() if path.is_symlink() and not self._is_pipe else path
        if not self._is_pipe and self._path.exists() and not self._path.is_file():
            raise ValueError(f"{path} exists and is not a regular file")
        self._unused: Path | None = self._new_partial()  # so a bad path is refused at once
        self._stores: dict[bytes, PartialFile] = {}
        self._store: PartialFile | None = None  # of the last chunk, or the whole one
        self._resumed: set[Path] = set()
        self._ignored: Counter[str] = Counter()
        self._order: dict[bytes, int] = {}  # how many other files were heard before each
        self.next_file: tuple[int, Manifest] | None = None  # after the whole one, with that count

    def _new_partial(self) -> Path:
        if not self._is_pipe:
            return create_beside(self._path)
        descriptor, name = tempfile.mkstemp(".partial", "gr-voronoi-")
        os.close(descriptor)
        return Path(name)

    @property
    def manifest(self) -> Manifest | None:
        return self._store.manifest if self._store else None

    @property
    def arrived(self) -> IndexSet:
        return self._store.arrived if self._store else IndexSet()

    @property
    def useful_chunks(self) -> int:
        """Parity that waits for its group counts too."""
        return len(self.arrived) + (self._store.parity_held if self._store else 0)

    @property
    def complete(self) -> bool:
        return self.manifest is not None and len(self.arrived) == self.manifest.chunks

    def add(self, frame: bytes) -> None:
        if not frame.strip(b"\0"):  # a transmitter's filler
            return
        try:
            manifest, index, content = unpack_chunk(frame)
        except NotAChunk as reason:
            self._ignored[str(reason)] += 1
            return
        if len(self._order) <= MAX_SKIPPED:
            self._order.setdefault(manifest.sha256, len(self._order))
        place = self._order.get(manifest.sha256, MAX_SKIPPED)
        if place < self._skip:
            self._ignored["part of a skipped file"] += 1
        elif not (self._store and self.complete):
            self._store = store = self._stores.get(manifest.sha256) or self._open(manifest)
            if not store.manifest.is_same_file(manifest):
                self._ignored["part of another transfer"] += 1
                return
            if store.manifest != manifest:
                store.cut_anew(manifest)
            store.add(index, content)
        elif place > self._order.get(self._store.manifest.sha256, MAX_SKIPPED):
            self.next_file = self.next_file or (place, manifest)

    def _open(self, manifest: Manifest) -> PartialFile:
        if len(self._stores) == _MOST_OPEN_FILES:
            least = min(self._stores.values(), key=_bytes_in)
            self._put_aside(least, keeps=least.path in self._resumed)
        if store := None if self._is_pipe else PartialFile.resume(self._path, manifest):
            self._resumed.add(store.path)
            note(
                f"carrying on from {store.path}, which has {len(store.arrived)} of "
                f"{store.manifest.chunks} frames"
            )
        else:
            partial, self._unused = self._unused or self._new_partial(), None
            store = PartialFile.begin(partial, manifest)
        self._stores[manifest.sha256] = store
        return store

    def _put_aside(self, store: PartialFile, keeps: bool) -> None:
        del self._stores[store.manifest.sha256]
        store.close(keep_log=keeps)
        if not keeps:
            store.path.unlink()
        else:
            note(
                f"a part of another file, of {store.manifest.length} bytes, is in {store.path}, "
                "and another run will carry on from it"
            )

    def missing(self) -> list[range]:
        edges = [0, *(edge for run in self.arrived.runs() for edge in (run.start, run.stop))]
        edges.append(self.manifest.chunks if self.manifest else 0)
        return [
            range(a, b) for a, b in itertools.islice(itertools.pairwise(edges), 0, None, 2) if b > a
        ]

    def finish(self, cause: str = "") -> Manifest:
        """Puts the file in place, or raises IncompleteTransfer with `cause` among the reasons."""
        ignored = [f"{count} frames were {what}" for what, count in self._ignored.items()]
        reasons = "".join(f"; {reason}" for reason in [*ignored, cause] if reason)
        if self._unused:
            self._unused.unlink()
        if self._store is None:
            raise IncompleteTransfer(f"no file arrived{reasons}")
        store = self._store if self.complete else max(self._stores.values(), key=_bytes_in)
        self._store = store
        for other in [one for one in self._stores.values() if one is not store]:
            self._put_aside(other, keeps=not self._is_pipe)
        can_resume = not (self.complete or self._is_pipe)
        try:
            store.file.truncate(store.manifest.length)
            if not self.complete:
                raise IncompleteTransfer(
                    f"{self._list_missing(store.manifest)}{reasons}; what arrived is in "
                    f"{store.path}, with zeros in the gaps"
                    + ", and another run will carry on from it"
                    * can_resume
                )
            if sha256_of(store.file) != store.manifest.sha256:
                raise IncompleteTransfer(
                    f"every frame arrived but the SHA-256 is wrong; the data is in {store.path}"
                )
            os.fsync(store.file.fileno())
        finally:
            store.close(keep_log=can_resume)
        if self._is_pipe:
            self._pour(store)
        else:
            if self._path.exists():
                copy_permissions(self._path, store.path)
            store.path.replace(self._path)
        return store.manifest

    def _pour(self, store: PartialFile) -> None:
        try:
            with (
                contextlib.closing(ByteOutput(self._path, self._timeout)) as pipe,
                store.path.open("rb") as file,
            ):
                while piece := file.read(PIECE_BYTES):
                    pipe.offer(piece)
                    pipe.flush()
        except (OSError, KeyboardInterrupt) as error:
            cause = str(error) or "interrupted by the user"
            raise OSError(f"{cause}; the whole file is in {store.path}") from None
        store.path.unlink()

    def _list_missing(self, manifest: Manifest) -> str:
        gaps = self.missing()
        names = [f"{gap[0]}-{gap[-1]}" if len(gap) > 1 else str(gap[0]) for gap in gaps]
        if len(names) > _RANGES_SHOWN:
            names[_RANGES_SHOWN:] = [f"and {len(names) - _RANGES_SHOWN} more gaps"]
        return (
            f"{sum(map(len, gaps))} of {manifest.chunks} frames are missing: {', '.join(names)} "
            f"(frame n starts at byte n * {manifest.data_bytes})"
        )
