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


class IncompleteTransfer(OSError):
    """The file did not arrive whole. The message says what is missing and what was kept."""


class Assembler:
    """Collects the first file that it hears after `skip` others, going on from any earlier run.

    Only a whole one goes to `path`, file or pipe.
    """

    def __init__(self, path: Path, timeout: float = math.inf, skip: int = 0) -> None:
        if not 0 <= skip <= MAX_SKIPPED:
            raise ValueError(f"from 0 to {MAX_SKIPPED} files can be skipped, not {skip}")
        self._timeout, self._skip = timeout, skip
        self._is_pipe = is_pipe(path)
        self._path = path.resolve() if path.is_symlink() and not self._is_pipe else path
        if self._is_pipe:
            descriptor, name = tempfile.mkstemp(".partial", "gr-voronoi-")
            os.close(descriptor)
            self._partial = Path(name)
        elif self._path.exists() and not self._path.is_file():
            raise ValueError(f"{path} exists and is not a regular file")
        else:
            self._partial = create_beside(self._path)
        self._store: PartialFile | None = None
        self._ignored: Counter[str] = Counter()
        self._skipped: set[bytes] = set()
        self.other_file: Manifest | None = None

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
            store = self._store_for(manifest)
        except NotAChunk as reason:
            self._ignored[str(reason)] += 1
            return
        if not self.complete:
            if store.manifest != manifest:
                store.cut_anew(manifest)
            store.add(index, content)

    def _store_for(self, manifest: Manifest) -> PartialFile:
        if len(self._skipped) < self._skip:
            self._skipped.add(manifest.sha256)
        if manifest.sha256 in self._skipped:
            raise NotAChunk("part of a skipped file")
        if self._store is None:
            self._store = self._resume(manifest) or PartialFile.begin(self._partial, manifest)
        if not self._store.manifest.is_same_file(manifest):
            self.other_file = self.other_file or manifest
            raise NotAChunk("part of another transfer")
        return self._store

    def _resume(self, manifest: Manifest) -> PartialFile | None:
        store = None if self._is_pipe else PartialFile.resume(self._path, manifest)
        if store:
            self._partial.unlink()
            self._partial = store.path
            note(
                f"carrying on from {store.path}, which has {len(store.arrived)} of "
                f"{store.manifest.chunks} frames"
            )
        return store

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
        if (store := self._store) is None:
            self._partial.unlink()
            raise IncompleteTransfer(f"no file arrived{reasons}")
        can_resume = not (self.complete or self._is_pipe)
        try:
            store.file.truncate(store.manifest.length)
            if not self.complete:
                raise IncompleteTransfer(
                    f"{self._list_missing(store.manifest)}{reasons}; what arrived is in "
                    f"{self._partial}, with zeros in the gaps"
                    + ", and another run will carry on from it"
                    * can_resume
                )
            if sha256_of(store.file) != store.manifest.sha256:
                raise IncompleteTransfer(
                    f"every frame arrived but the SHA-256 is wrong; the data is in {self._partial}"
                )
            os.fsync(store.file.fileno())
        finally:
            store.close(keep_log=can_resume)
        if self._is_pipe:
            self._pour()
        else:
            if self._path.exists():
                copy_permissions(self._path, self._partial)
            self._partial.replace(self._path)
        return store.manifest

    def _pour(self) -> None:
        try:
            with (
                contextlib.closing(ByteOutput(self._path, self._timeout)) as pipe,
                self._partial.open("rb") as file,
            ):
                while piece := file.read(PIECE_BYTES):
                    pipe.offer(piece)
                    pipe.flush()
        except (OSError, KeyboardInterrupt) as error:
            cause = str(error) or "interrupted by the user"
            raise OSError(f"{cause}; the whole file is in {self._partial}") from None
        self._partial.unlink()

    def _list_missing(self, manifest: Manifest) -> str:
        gaps = self.missing()
        names = [f"{gap[0]}-{gap[-1]}" if len(gap) > 1 else str(gap[0]) for gap in gaps]
        if len(names) > _RANGES_SHOWN:
            names[_RANGES_SHOWN:] = [f"and {len(names) - _RANGES_SHOWN} more gaps"]
        return (
            f"{sum(map(len, gaps))} of {manifest.chunks} frames are missing: {', '.join(names)} "
            f"(frame n starts at byte n * {manifest.data_bytes})"
        )
