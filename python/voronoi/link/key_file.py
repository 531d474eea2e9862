# SPDX-License-Identifier: GPL-3.0-or-later
"""The file with the secret that the two ends of a link share."""

import contextlib
import os
import re
import secrets
import shlex
import tempfile
from pathlib import Path

from ..common.notes import note

_LABEL = "gr-voronoi-link-key-1"
_KEY_BYTES = 32
_MOST_CHARACTERS = 4096


def default_path() -> Path:
    folder = os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config"
    return Path(folder, "gr-voronoi", "link.key")


def load_key(file: str | os.PathLike[str]) -> bytes:
    """The file is made if it is not there."""
    path = Path(file).expanduser().absolute()
    try:
        if not path.exists():
            _make(path)
        with path.open(encoding="utf-8-sig", errors="replace") as stream:
            text, mode = stream.read(_MOST_CHARACTERS), os.fstat(stream.fileno()).st_mode
    except OSError as error:
        raise OSError(f"cannot use the key file {path}: {error.strerror}") from None
    if not (match := re.fullmatch(rf"\s*{_LABEL}\s+([0-9a-fA-F]{{{2 * _KEY_BYTES}}})\s*", text)):
        raise ValueError(
            f"{path} is not a link's key file, which is UTF-8 text with only '{_LABEL}' and "
            f"{2 * _KEY_BYTES} hexadecimal digits: copy the other end's again"
        )
    if os.name == "posix" and mode & 0o077:
        note(f"other users may read or change the key: run chmod 600 {shlex.quote(str(path))}")
    return bytes.fromhex(match[1])


def _make(path: Path) -> None:
    """It appears whole and private, and two ends that start at once get the same."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
        print(_LABEL, secrets.token_hex(_KEY_BYTES), file=draft, flush=True)
        os.fsync(draft.fileno())
        with contextlib.suppress(FileExistsError):
            os.link(draft.name, path)
            note(
                "made a new key, which the other end needs too: copy it with "
                f"scp -p {shlex.quote(str(path))} HOST:link.key and give that end --key ~/link.key"
            )
