# SPDX-License-Identifier: GPL-3.0-or-later
"""A tiny CMake project for the launcher, with stand-ins for apt, sudo and pip."""

import os
import pty
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


PROJECT = """
cmake_minimum_required(VERSION 3.20)
project(tiny NONE)
file(WRITE ${PROJECT_BINARY_DIR}/python-executable.txt "%s")
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/python)
add_custom_command(OUTPUT python/built.py DEPENDS source.py
    COMMAND ${CMAKE_COMMAND} -E copy ${PROJECT_SOURCE_DIR}/source.py python/built.py
    COMMENT "compiling" VERBATIM)
add_custom_target(_native ALL DEPENDS python/built.py)
"""


STAND_INS = {
    "id": 'echo "${USER_ID:-0}"',
    "sudo": 'echo "sudo $1" >>"$LOG"; [ "$1" != -n ] || shift; exec "$@"',
    "apt-get": """
        echo "apt-get $*" >>"$LOG"; echo unpacking; cat >/dev/null
        [ -z "$APT_FAILS" ] || exit 100
        case $* in *install*) : >"$MISSING" ;; esac""",
    "dpkg-query": """
        shift 3
        for name; do
            if grep -qxF -- "$name" "$MISSING"; then state=not-installed; else state=installed; fi
            echo "$name $state"
        done""",
    "gnuradio-companion": 'echo "$GRC_BLOCKS_PATH"; echo "$@"',
}


TOOLS = "awk bash cat cmake cut dirname env flock grep mkdir ninja nproc realpath rm sed sh"


class Checkout:
    def __init__(self, folder):
        self.root = folder / "a checkout"
        self.tools = folder / "bin"
        self.log = folder / "log"
        self.missing = folder / "missing"
        shutil.copytree(ROOT / "tools", self.root / "tools")
        shutil.copy(ROOT / "gr-voronoi", self.root)
        self.release = folder / "os-release"
        script = self.root / "tools/packages.sh"
        script.write_text(script.read_text().replace("/etc/os-release", str(self.release)))
        (self.root / "CMakeLists.txt").write_text(PROJECT % os.path.realpath(sys.executable))
        (self.root / "source.py").write_text("print('first')")
        (self.root / "apps").mkdir()
        (self.root / "apps/gr-voronoi").write_text(
            "import os, sys; print(sys.argv[1:], os.getcwd(), sys.stdin.read()); sys.exit(7)"
        )
        self.tools.mkdir()
        for name in TOOLS.split():
            (self.tools / name).symlink_to(shutil.which(name))
        for name, body in STAND_INS.items():
            (self.tools / name).write_text(f"#!/bin/sh\n{body}\n")
            (self.tools / name).chmod(0o755)
        self.log.touch()
        self.missing.touch()

    def environment(self, **more):
        return {"PATH": str(self.tools), "LOG": str(self.log), "MISSING": str(self.missing), **more}

    def start(self, *arguments, **environment):
        return subprocess.Popen(
            [self.root / "gr-voronoi", *arguments],
            cwd=self.tools,
            env=self.environment(**environment),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )

    def run(self, *arguments, stdin="", **environment):
        process = self.start(*arguments, **environment)
        output, errors = process.communicate(stdin, timeout=120)
        return process.returncode, output, errors

    def run_on_terminal(self, answer, **environment):
        keyboard, terminal = pty.openpty()
        os.write(keyboard, answer.encode())
        status = subprocess.call(
            [shutil.which("setsid"), "--ctty", "--wait", self.root / "gr-voronoi", "setup"],
            env=self.environment(**environment),
            stdin=terminal,
            stderr=terminal,
            timeout=120,
        )
        screen = b""
        while b"[Y/n]" not in screen:
            os.set_blocking(keyboard, False)
            screen += os.read(keyboard, 4096)
        os.close(keyboard)
        os.close(terminal)
        return status, screen.decode()
