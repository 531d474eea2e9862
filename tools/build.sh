# SPDX-License-Identifier: GPL-3.0-or-later
# Keeps the build tree of a checkout up to date. The caller sets $root, and sources packages.sh and conda.sh.
# shellcheck shell=bash disable=SC2154

choose_environment
build=$root/build${conda_prefix:+-conda}
venv=$build/venv

# One job for each core, but a compiler can need 1.5 GB, and a Raspberry Pi has little.
job_count() {
    local jobs kilobytes
    jobs=$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
    kilobytes=$(awk '/^MemTotal/ { print $2 }' /proc/meminfo 2>/dev/null || true)
    if [[ -n $kilobytes ]] && ((kilobytes / 1500000 < jobs)); then
        jobs=$((kilobytes / 1500000))
    fi
    echo $((jobs > 0 ? jobs : 1))
}

forget_build() {
    rm -rf "$build/CMakeCache.txt" "$build/CMakeFiles" "$build/configured.txt" "$venv"
}

# CMake refuses a cache that was made in another place, and a conda environment works only in its own.
forget_build_if_moved() {
    local source
    [[ -f $build/CMakeCache.txt ]] || return 0
    source=$(sed -n 's/^CMAKE_HOME_DIRECTORY:INTERNAL=//p' "$build/CMakeCache.txt")
    if [[ ! $source -ef $root ]]; then
        forget_build
        rm -rf "$build/environment"
    fi
}

forget_build_if_environment_changed() {
    local record=$build/environment.txt fingerprint
    fingerprint=$(environment_fingerprint)
    if [[ -f $record && $(<"$record") != "$fingerprint" ]]; then
        say "the conda environment has changed, so everything is built again"
        forget_build
        rm -rf "${build:?}"/{lib,python,tests,tools,fibre}
    fi
    echo "$fingerprint" >"$record"
}

# Once for each group, because its packages may let CMake find more to build.
configure() {
    local group needed=false command=(cmake -S "$root" -B "$build" --log-level=WARNING)
    [[ -f $build/CMakeCache.txt ]] || rm -f "$build/configured.txt"
    for group; do
        grep -qsxF "$group" "$build/configured.txt" || needed=true
    done
    $needed || return 0
    command+=(-Wno-dev -Wno-deprecated) # of GNU Radio's and pybind11's files
    if [[ ! -f $build/CMakeCache.txt ]] && has ninja; then
        command+=(-G Ninja)
    fi
    if [[ -n $conda_prefix ]] || has_apt; then
        say "configuring $build"
        "${command[@]}" >&2 </dev/null || fail "CMake could not configure the build"
        make_venv
    else
        rm -f "$build/configured.txt" # if this fails, conda may take over
        "${command[@]}" &>"$build/configure.log" </dev/null ||
            ask_for_packages "CMake failed, as $build/configure.log shows" "$@"
        make_venv
        check_python_modules "$@"
    fi
    printf '%s\n' "$@" >>"$build/configured.txt"
}

# Its python3 is GNU Radio's, which the first on the user's PATH may not be.
make_venv() {
    "$(<"$build/python-executable.txt")" -m venv --without-pip --system-site-packages "$venv" >&2
}

check_python_modules() {
    local module
    for module in $(package_rows apt "$@" |
        sed -En '/\(optional\)/d; s/^python3-(pytest-)?([^ ]+).*/\2/p'); do
        "$venv/bin/python3" -c "import $module" 2>/dev/null ||
            ask_for_packages "$(<"$build/python-executable.txt") cannot import $module" "$@"
    done
}

compile() {
    cmake --build "$build" --target "$1" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(job_count)}" \
        </dev/null 2>&1 |
        { grep --line-buffered -Ev 'Re-checking globbed|no work to do|Built target' || true; } >&2 ||
        fail "the build failed"
}

enter_build_tree() {
    export PATH=$venv/bin:$PATH
    export PYTHONPATH=$build/python${PYTHONPATH:+:$PYTHONPATH}
    export GRC_BLOCKS_PATH=$root/grc${GRC_BLOCKS_PATH:+:$GRC_BLOCKS_PATH}
}

# prepare TARGET GROUP...
prepare() {
    local target=$1
    shift
    [[ $root != *:* ]] || fail "PYTHONPATH cannot hold a path with a colon; move $root"
    [[ -n $conda_prefix ]] || check_release
    check_groups "$@"
    mkdir -p "$build"
    {
        if has flock && ! flock --nonblock 9; then
            say "waiting for another gr-voronoi to finish building"
            flock 9
        fi
        # A daemon that an installer or a compiler cache leaves behind must not inherit the lock.
        {
            forget_build_if_moved
            if [[ -n $conda_prefix ]]; then
                install_conda_packages "$@"
                activate_environment
                forget_build_if_environment_changed
            else
                install_system_packages "$@"
                unpack_packages "$build/unpacked" "$@"
            fi
            configure "$@"
            [[ -x $venv/bin/python3 ]] || make_venv
            install_python_packages "$venv" "$@"
            install_apart "$venv/bin/python3" "$build" "$@"
            compile "$target"
        } 9>&-
    } 9>"$build/launcher.lock"
    enter_build_tree
}
