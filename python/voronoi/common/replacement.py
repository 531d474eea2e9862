# SPDX-License-Identifier: GPL-3.0-or-later
"""Overwriting a user's file: it stays as it is until the new one is whole, and as private."""

import contextlib
import itertools
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

PRIVATE = 0o600

_MOST_NAME_BYTES = 230  # which leaves room for the suffixes
_ACCESS_LIST = "system.posix_acl_access"


def create_beside(path: Path, is_taken: Callable[[Path], bool] = lambda _: False) -> Path:
    """A new, empty FILE.partial, never an earlier one. It is private if it will replace a file."""
    name = os.fsdecode(os.fsencode(path.name)[:_MOST_NAME_BYTES])
    for attempt in itertools.count():
        partial = path.with_name(f"{name}.partial{attempt or ''}")
        with contextlib.suppress(FileExistsError):
            if not is_taken(partial):
                partial.touch(PRIVATE if path.exists() else 0o666, exist_ok=False)
                return partial
    raise AssertionError("unreachable")


def copy_permissions(old: Path, new: Path) -> None:
    """With the owner and the group where that is allowed. Nobody else gains access if it is not."""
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


def _is_stream(path: Path) -> bool:
    """A pipe or a device, or a name such as /dev/stdout for a file that is already open."""
    place = Path(os.path.abspath(path))
    is_descriptor = place.parent in (Path("/dev"), Path("/dev/fd")) or place.is_relative_to("/proc")
    return is_descriptor or (path.exists() and not path.is_file())


@contextlib.contextmanager
def replacing(name: str | os.PathLike[str]) -> Iterator[Path]:
    """Where to write. That becomes the file unless the block fails, or is the pipe or device."""
    if _is_stream(path := Path(name)):
        yield path
        return
    with contextlib.suppress(FileNotFoundError):  # a protected file is refused, and at once
        os.close(os.open(path, os.O_WRONLY))
    path = Path(os.path.realpath(path)) if path.is_symlink() else path
    with contextlib.ExitStack() as on_failure:
        on_failure.callback((draft := create_beside(path)).unlink)
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        on_failure.pop_all()  # from here on the draft may be the only whole copy
    if path.exists():
        copy_permissions(path, draft)
    if path.exists() and path.stat().st_nlink > 1:
        shutil.copyfile(draft, path)
        draft.unlink()
    else:
        shutil.move(draft, path)  # which copies onto a file that is mounted there
