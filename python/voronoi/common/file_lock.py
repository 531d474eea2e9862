# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps two runs from writing one file."""

import os
import sys


def try_lock(descriptor: int) -> bool:
    """False if another run holds the file. The lock ends when the file is closed."""
    try:
        if sys.platform == "win32":
            import msvcrt

            # Windows refuses to read locked bytes, so the lock lies far past the end.
            place = os.lseek(descriptor, 0, os.SEEK_CUR)
            os.lseek(descriptor, 1 << 40, os.SEEK_SET)
            try:
                msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
            finally:
                os.lseek(descriptor, place, os.SEEK_SET)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True
