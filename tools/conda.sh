# SPDX-License-Identifier: GPL-3.0-or-later
# Takes the packages from conda-forge. The caller sets $root and sources packages.sh.
# shellcheck shell=bash disable=SC2154

# The prefix of the environment in use, or nothing for the system's packages.
conda_prefix=''

# The one that the user's shell is set up for, or else the fastest.
conda_tool() {
    local tool
    for tool in "${MAMBA_EXE:-}" "${CONDA_EXE:-}" mamba micromamba conda; do
        [[ -z $tool ]] || ! command -v "$tool" || return 0
    done
    return 1
}

# installed_records NAME...: the files that say which version and build of each is installed.
installed_records() {
    local name record
    for name; do
        for record in "$conda_prefix/conda-meta/$name"-*.json; do
            [[ ${record%-*-*} != */"$name" ]] || echo "$record"
        done
    done
}

# Many shells activate "base" unasked, so that one counts only if it has GNU Radio, as radioconda's.
has_active_environment() {
    local conda_prefix=${CONDA_PREFIX:-}
    [[ -n $conda_prefix && -d $conda_prefix/conda-meta ]] &&
        [[ ${CONDA_DEFAULT_ENV:-} != base || -n $(installed_records gnuradio-core) ]]
}

# conda-forge's compilers cannot work from a path with a space.
own_environment() {
    if [[ $root =~ ^[[:alnum:]/._+-]+$ ]]; then
        echo "$root/build-conda/environment"
    else
        echo "${XDG_CACHE_HOME:-$HOME/.cache}/gr-voronoi/${root//[^[:alnum:]]/_}"
    fi
}

# A checkout that was once built with the system's packages stays with them.
choose_environment() {
    if has_active_environment; then
        conda_prefix=$CONDA_PREFIX
    elif { ! has_apt || is_old_release; } && [[ ! -f $root/build/configured.txt ]] &&
        { conda_tool >/dev/null || [[ -f $root/build-conda/configured.txt && -d $(own_environment) ]]; }; then
        conda_prefix=$(own_environment)
    fi
}

activate_environment() {
    [[ -n $conda_prefix && $conda_prefix != "${CONDA_PREFIX:-}" ]] || return 0
    export CONDA_PREFIX=$conda_prefix PATH=$conda_prefix/bin:$PATH
    unset CONDA_DEFAULT_ENV # the user's shell is not in this environment, and the cures allow for that
    local script
    set +eu
    for script in "$conda_prefix"/etc/conda/activate.d/*.sh; do
        # shellcheck source=/dev/null
        [[ ! -f $script ]] || source "$script" >&2 </dev/null
    done
    set -eu
}

install_conda_packages() {
    local name tool action=install groups=("$@") missing=()
    if [[ ! -d $conda_prefix/conda-meta ]]; then
        # Added later, Companion could bring another build of GNU Radio.
        action=create groups+=(companion)
    fi
    for name in $(package_names conda "${groups[@]}"); do
        [[ -n $(installed_records "${name%%[<>=]*}") ]] || missing+=("$name")
    done
    ((${#missing[@]} > 0)) || return 0
    local arguments=("$action" --prefix "$conda_prefix" --override-channels --channel conda-forge)
    tool=$(conda_tool) || tool=conda
    local by_hand
    by_hand="run: ${tool##*/}$(printf ' %q' "${arguments[@]}" "${missing[@]}")"
    has "$tool" || fail "packages are missing, and no conda, mamba or micromamba is on the PATH; $by_hand"
    say "these packages are missing from $conda_prefix: ${missing[*]}"
    if on_terminal && ! agreed "Install them from conda-forge with ${tool##*/}?"; then
        fail "nothing was installed; to do it yourself, $by_hand"
    fi
    if ! "$tool" "${arguments[@]}" --yes --quiet "${missing[@]}" >&2 </dev/null; then
        fail "the packages could not be installed; $by_hand"
    fi
}

# What the build depends on. A package's files keep their old dates, so Ninja cannot see an update.
environment_fingerprint() {
    installed_records python gnuradio-core pybind11 libhwy eigen cxx-compiler cmake
}
