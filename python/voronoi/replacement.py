# SPDX-License-Identifier: GPL-3.0-or-later
"""Overwriting a user's file: it stays as it is until the new one is whole, and as private."""

import contextlib
import errno
import itertools
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

PRIVATE = 0o600

_ACCESS_LIST = "system.posix_acl_access"


def create_beside(path: Path, is_taken: Callable[[Path], bool] = lambda _: False) -> Path:
    """A new, empty FILE.partial, never an earlier one. It is private if it will replace a file."""
    for attempt in itertools.count():
        partial = path.with_name(f"{path.name}.partial{attempt or ''}")
        with contextlib.suppress(FileExistsError):
            if not is_taken(partial):
                partial.touch(PRIVATE if path.exists() else 0o666, exist_ok=False)
                return partial
    raise AssertionError("unreachable")


def copy_permissions(old: Path, new: Path) -> bool:
    """Whether the owner and the group could be kept too. Nobody else gains access if not."""
    wanted = old.stat()
    if sys.platform != "win32":
        for owner, group in ((-1, wanted.st_gid), (wanted.st_uid, -1)):
            with contextlib.suppress(OSError):
                os.chown(new, owner, group)
    if sys.platform == "linux":
        with contextlib.suppress(OSError):  # one that came from the folder
            os.removexattr(new, _ACCESS_LIST)
        with contextlib.suppress(OSError):
            os.setxattr(new, _ACCESS_LIST, os.getxattr(old, _ACCESS_LIST))
    got = new.stat()
    with contextlib.suppress(OSError):  # FAT has no permissions
        new.chmod(wanted.st_mode & (0o777 if got.st_gid == wanted.st_gid else 0o707))
    return (got.st_uid, got.st_gid) == (wanted.st_uid, wanted.st_gid)


def _is_stream(path: Path) -> bool:
    """A pipe or a device, or a name such as /dev/stdout for a file that is already open."""
    place = Path(os.path.abspath(path))
    is_descriptor = place.parent in (Path("/dev"), Path("/dev/fd")) or place.is_relative_to("/proc")
    return is_descriptor or (path.exists() and not path.is_file())


class Replacement:
    """Write to `draft`, and then commit() or discard(). A pipe or a device is its own draft."""

    def __init__(self, path: Path) -> None:
        self.draft = self._path = path
        self._is_pending = not _is_stream(path)
        if not self._is_pending:
            return
        self._path = Path(os.path.realpath(path)) if path.is_symlink() else path
        with contextlib.suppress(FileNotFoundError):  # a protected file is refused, and at once
            os.close(os.open(path, os.O_WRONLY))
        try:
            self.draft = create_beside(self._path)
        except OSError as error:  # the folder may take no new file, or the name be too long
            if error.errno in (errno.ENOSPC, errno.EDQUOT):
                raise
            if self._path.exists():
                descriptor, name = tempfile.mkstemp(".partial", "gr-voronoi-")
                os.close(descriptor)
                self.draft = Path(name)
            else:
                self._path.touch()
                self.draft = self._path

    def commit(self) -> None:
        if self._is_pending and self.draft != self._path:
            with self.draft.open("r+b") as file:
                os.fsync(file.fileno())
            if not self._path.exists():
                self.draft.replace(self._path)
            elif not self._swap():
                self._copy()
        self._is_pending = False

    def discard(self) -> None:
        """After commit() it does nothing."""
        if self._is_pending:
            self._is_pending = False
            self.draft.unlink(missing_ok=True)

    def _swap(self) -> bool:
        """Not if the file would lose its other names or its owner, or is mounted there."""
        if self._path.stat().st_nlink == 1 and self.draft.parent == self._path.parent:
            with contextlib.suppress(OSError):
                if copy_permissions(self._path, self.draft):
                    self.draft.replace(self._path)
                    return True
        return False

    def _copy(self) -> None:
        self._is_pending = False
        try:
            shutil.copyfile(self.draft, self._path)
        except (OSError, KeyboardInterrupt) as error:
            cause = str(error) or "interrupted by the user"
            raise OSError(f"{cause}; the whole new file is in {self.draft}") from None
        self.draft.unlink()


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Where to write. That becomes `path` unless the block fails."""
    replacement = Replacement(Path(path))
    try:
        yield replacement.draft
        replacement.commit()
    finally:
        replacement.discard()
