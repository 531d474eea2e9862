# SPDX-License-Identifier: GPL-3.0-or-later
"""The file with a link's key."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from gnuradio.voronoi.link.key_file import default_path, load_key

KEY = bytes(range(200, 232))
TEXT = f"gr-voronoi-link-key-1 {KEY.hex()}\n"


def test_it_is_made_once_and_private_even_by_ends_that_start_together(tmp_path, caplog):
    path = tmp_path / "new folder" / "link.key"
    with ThreadPoolExecutor(8) as threads:
        (key,) = set(threads.map(load_key, [path] * 8))
    assert path.read_text() == f"gr-voronoi-link-key-1 {key.hex()}\n" and len(key) == 32
    assert path.stat().st_mode & 0o777 == 0o600 and os.listdir(path.parent) == ["link.key"]
    (message,) = caplog.messages
    assert f"scp -p '{path}' " in message and key.hex() not in message
    assert load_key(tmp_path / "other") != key


def test_it_lies_among_the_users_settings(monkeypatch):
    assert default_path().is_relative_to(os.environ["XDG_CONFIG_HOME"])
    monkeypatch.delenv("XDG_CONFIG_HOME")
    assert default_path() == Path.home() / ".config/gr-voronoi/link.key"


@pytest.mark.parametrize(
    "text", [TEXT, TEXT.strip(), f"\ufeff\r\n{TEXT.strip()} \r\n", TEXT.replace(" c8", "\nC8")]
)
def test_a_pasted_copy_is_the_same_key_and_should_be_private(text, tmp_path, caplog):
    (path := tmp_path / "key").write_bytes(text.encode())
    path.chmod(0o644)
    assert load_key(path) == KEY and "chmod 600" in caplog.text


@pytest.mark.parametrize("text", ["", TEXT[:-2], TEXT * 2, TEXT.replace("key-1", "key-2"), "\xff"])
def test_any_other_file_is_refused_and_kept(text, tmp_path):
    (path := tmp_path / "key").write_bytes(text.encode("latin-1"))
    with pytest.raises(ValueError, match="not a link's key file") as refusal:
        load_key(path)
    assert path.read_bytes() == text.encode("latin-1") and "c8c9" not in str(refusal.value)


def test_a_folder_is_named(tmp_path):
    with pytest.raises(OSError, match=r"cannot use the key file .*: Is a directory"):
        load_key(tmp_path)
