# shellcheck shell=bash
# Sourced by the scripts beside it: the packages that they need, and how to get them and build.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# shellcheck disable=SC2034 # each list is for the scripts that source this file
{
    build_packages=(gcc libc6-dev make cmake pkg-config libhdf5-dev libconfig-dev libjansson-dev
        libsleef-dev zlib1g-dev)
    plot_packages=(gnuplot-nox fonts-dejavu-core)
    test_packages=(libcmocka-dev hdf5-tools python3-pytest python3-pytest-xdist python3-h5py
        python3-xarray python3-netcdf4 python3-scipy python3-mpmath openmpi-bin libopenmpi-dev
        gfortran dpkg-dev file locales python3-matplotlib python3-sympy python3-tqdm
        python3-nbclient python3-ipykernel)
}

is_installed() {
    dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed
}

# Installs those of the Debian packages that are missing. Elsewhere it only names them.
need_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "This needs your system's equivalents of the Debian packages: $*" >&2
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        [[ $package == gnuplot-nox ]] && command -v gnuplot >/dev/null && continue
        is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "There is no sudo here. As root, run: apt-get install ${missing[*]}" >&2
            return 1
        fi
        as_root=(sudo)
    fi
    echo "Installing ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq >&2 || echo "Going on with the package lists as they are." >&2
    quietly "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y --no-install-recommends "${missing[@]}"
}

# Shows a command's output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) || {
        echo "$output" >&2
        return 1
    }
}

# build FOLDER TARGET [CMAKE_OPTION]...
build() {
    local folder=$1 target=$2
    shift 2
    [[ -x $folder/hamsim ]] || echo "Building in $folder; the first time takes some minutes." >&2
    if (($#)) || [[ ! -f $folder/Makefile && ! -f $folder/build.ninja ]]; then
        quietly cmake -S "$root" -B "$folder" "$@" || return
    fi
    quietly cmake --build "$folder" --target "$target" --parallel "$(nproc)"
}

# need_venv FOLDER PIP_ARGUMENT... makes a Python environment. Debian's modules, which need Debian's
# NumPy, are seen in it only with venv_option=--system-site-packages.
need_venv() {
    local folder=$1
    shift
    [[ $(cat "$folder/installed" 2>/dev/null) == "$*" ]] && return
    need_packages python3-venv
    quietly /usr/bin/python3 -m venv --clear ${venv_option:+"$venv_option"} "$folder"
    quietly "$folder/bin/pip" install "$@"
    echo "$*" >"$folder/installed"
}
