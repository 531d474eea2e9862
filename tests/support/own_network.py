# SPDX-License-Identifier: GPL-3.0-or-later
"""Commands in a network namespace of the test's own."""

import shutil
import subprocess

import pytest


def in_namespace(*words):
    words_for_trial = ["unshare", "--net", "ip", "tuntap", "add", "trial", "mode", "tun"]
    if (
        not shutil.which("unshare")
        or subprocess.run(words_for_trial, capture_output=True).returncode
    ):
        pytest.skip("a TUN device in a network namespace needs root and ip")
    return subprocess.run(["unshare", "--net", *words], capture_output=True, text=True, timeout=120)
