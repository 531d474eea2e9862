# SPDX-License-Identifier: GPL-3.0-or-later
# Installs the groups of packages.txt with apt and pip. The caller sets $root.
# shellcheck shell=bash disable=SC2154

say() { printf 'gr-voronoi: %s\n' "$*" >&2; }

fail() {
    say "$@"
    exit 1
}

has() { command -v "$1" >/dev/null; }
has_apt() { has apt-get && has dpkg-query; }

# package_rows INSTALLER GROUP...: a line for each package, with its name and then what it is.
package_rows() {
    local wanted=$1 group installer row
    shift
    while read -r group installer row; do
        if [[ $installer == "$wanted" && " $* " == *" $group "* ]]; then
            printf '%s\n' "$row"
        fi
    done <"$root/tools/packages.txt"
}

package_names() { package_rows "$@" | cut -d ' ' -f 1; }

is_group() { [[ -n $(package_rows apt "$1")$(package_rows conda "$1") ]]; }

check_groups() {
    local group
    for group; do
        is_group "$group" || fail "tools/packages.txt has no group '$group'"
    done
}

# Older releases lack GNU Radio 3.10 or Highway 1.0. Derivatives name the release that they follow.
is_old_release() (
    ID='' VERSION_ID='' UBUNTU_CODENAME='' DEBIAN_CODENAME='' least=0
    # shellcheck source=/dev/null
    [[ ! -r /etc/os-release ]] || source /etc/os-release
    case $ID in
    debian | raspbian) least=12 ;;
    ubuntu) least=24 ;;
    esac
    { [[ $VERSION_ID =~ ^[0-9]+ ]] && ((10#${BASH_REMATCH[0]} < least)); } ||
        [[ $UBUNTU_CODENAME$DEBIAN_CODENAME =~ ^(xenial|bionic|focal|jammy|buster|bullseye)$ ]]
)

get_conda="install conda (from Miniforge), mamba or micromamba, and run this again"

check_release() {
    ! is_old_release ||
        fail "$get_conda: this release's own packages are older than those of Debian 12 and 13"
}

# ask_for_packages CAUSE GROUP...
ask_for_packages() {
    local description list=''
    while read -r _ description; do
        list+="${list:+; }$description"
    done < <(package_rows apt "${@:2}")
    fail "$get_conda ($1). Or take these from your system's packages: $list"
}

on_terminal() { [[ -t 0 || -t 2 ]] && (: </dev/tty) 2>/dev/null; }

# Standard input may be the user's data, so the answer comes from the terminal itself.
agreed() {
    local answer
    printf '%s [Y/n] ' "$1" >/dev/tty
    read -r answer </dev/tty && [[ -z $answer || $answer == [Yy]* ]]
}

install_with_apt() {
    local by_hand="run as root: apt-get install --no-install-recommends $*"
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=600)
    say "these packages are missing: $*"
    if [[ $(id -u) != 0 ]]; then
        has sudo || fail "there is no sudo here; $by_hand"
        if on_terminal; then apt=(sudo "${apt[@]}"); else apt=(sudo -n "${apt[@]}"); fi
    fi
    if on_terminal && ! agreed "Install them with apt-get?"; then
        fail "nothing was installed; to do it yourself, $by_hand"
    fi
    # One unreachable source fails the update, though the others may have all that is needed.
    "${apt[@]}" update >&2 </dev/null || true
    "${apt[@]}" install --yes --no-install-recommends "$@" >&2 </dev/null ||
        fail "the packages could not be installed; $by_hand"
}

# Without apt nothing can be checked here, and the build finds out what is missing.
install_system_packages() {
    has_apt || return 0
    local names name installed missing=()
    mapfile -t names < <(package_names apt "$@")
    installed=$(dpkg-query --show --showformat '${Package} ${db:Status-Status}\n' "${names[@]}" \
        2>/dev/null || true)
    for name in "${names[@]}"; do
        [[ $'\n'$installed == *$'\n'"$name installed"* ]] || missing+=("$name")
    done
    if ((${#missing[@]} > 0)); then
        install_with_apt "${missing[@]}"
    fi
}

# unpack_packages FOLDER GROUP...
unpack_packages() {
    has_apt || return 0
    local folder=$1 name
    shift
    for name in $(package_names unpack "$@"); do
        ! grep -qsxF -- "$name" "$folder/unpacked.txt" || continue
        say "unpacking $name into $folder"
        mkdir -p "$folder"
        (
            cd "$folder" || exit
            download=(apt-get -qq -o APT::Sandbox::User=root download "$name")
            "${download[@]}" 2>/dev/null || { apt-get update; "${download[@]}"; } || exit
            dpkg-deb --extract "$name"_*.deb . && rm "$name"_*.deb
        ) >&2 </dev/null || fail "could not download $name; run apt-get update as root, and try again"
        echo "$name" >>"$folder/unpacked.txt"
    done
}

# install_python_packages VENV GROUP...
install_python_packages() {
    local venv=$1 name numpy missing=()
    shift
    for name in $(package_names pip "$@") ${conda_prefix:+$(package_names conda-pip "$@")}; do
        grep -qsxF -- "$name" "$venv/installed.txt" || missing+=("$name")
    done
    ((${#missing[@]} > 0)) || return 0
    say "installing into $venv: ${missing[*]}"
    # GNU Radio is compiled against the system's NumPy, which no package may replace.
    numpy=$("$venv/bin/python3" -c 'import numpy; print(numpy.__version__)')
    "$venv/bin/python3" -m pip install --quiet "numpy==$numpy" "${missing[@]}" >&2 </dev/null ||
        fail "pip could not install ${missing[*]}"
    printf '%s\n' "${missing[@]}" >>"$venv/installed.txt"
}

# install_apart PYTHON FOLDER GROUP...
install_apart() {
    local python=$1 folder=$2 group names
    shift 2
    for group; do
        mapfile -t names < <(package_names apart "$group")
        ((${#names[@]} > 0)) || continue
        ! grep -qsxF -- "${names[*]}" "$folder/$group/installed.txt" || continue
        say "installing into $folder/$group: ${names[*]}"
        {
            "$python" -m venv --clear --without-pip "$folder/$group" &&
                env -u PYTHONPATH "$python" -m pip --python "$folder/$group/bin/python3" install \
                    --quiet --no-compile "${names[@]}"
        } >&2 </dev/null || fail "pip could not install ${names[*]}"
        echo "${names[*]}" >"$folder/$group/installed.txt"
    done
}
