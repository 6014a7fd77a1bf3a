# Sourced by the scripts that install, build, test or lint.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${MFSS_BUILD:-$root/build}

library_packages=(build-essential meson ninja-build pkg-config libopenblas-dev liblapacke-dev
    libfftw3-dev libsqlite3-dev)

# Parts may run side by side, but an installer must not.
in_turn() {
    flock "$root/tests/setup.sh" "$@"
}

# Installs whichever of these Debian packages are missing, and says so first.
need_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so nothing is installed. It needs the likes of: $*" >&2
        return
    fi
    local missing=() package as_root=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    echo "Installing with ${as_root[*]:+sudo }apt-get: ${missing[*]}" >&2
    in_turn "${as_root[@]}" apt-get update -qq >&2
    in_turn "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq \
        --no-install-recommends "${missing[@]}" >/dev/null
}

# Shows a command's output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) || { echo "$output" >&2; return 1; }
}

# configure FOLDER [OPTION...]: sets a build folder up, again if the options have changed.
configure() {
    local folder=$1
    shift
    if [[ ! -f $folder/build.ninja ]]; then
        quietly meson setup "$folder" "$root" "$@"
    elif (($#)) && [[ $(cat "$folder/.options" 2>/dev/null) != "$*" ]]; then
        quietly meson setup --reconfigure "$folder" "$root" "$@"
    fi
    ((!$#)) || echo "$*" >"$folder/.options"
}

# Builds these targets in the main build folder.
build_targets() {
    echo "Building in $build" >&2
    configure "$build"
    quietly ninja -C "$build" "$@"
}

# Puts the project's virtual environment on the PATH, with these PyPI packages in it.
need_python() {
    local venv=${MFSS_VENV:-$root/.venv} missing=() package
    need_packages python3-venv python3-dev
    [[ -x $venv/bin/pip ]] || python3 -m venv "$venv"
    export PATH=$venv/bin:$PATH
    for package in "$@"; do
        grep -qxF "$package" "$venv/.installed" 2>/dev/null || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing with pip, in $venv: ${missing[*]}" >&2
    quietly in_turn pip install --no-compile "${missing[@]}"
    printf '%s\n' "${missing[@]}" >>"$venv/.installed"
}

# Installs a package of conda-forge in a folder of its own, $build/solvers/NAME.
need_conda() {
    [[ ! -f $build/solvers/$1/.installed ]] || return 0
    if ! command -v micromamba >/dev/null; then
        echo "This needs micromamba, to install $1 from conda-forge." >&2
        return 1
    fi
    echo "Installing with micromamba, in $build/solvers: $1" >&2
    quietly in_turn micromamba create --yes --prefix "$build/solvers/$1" --channel conda-forge "$1"
    touch "$build/solvers/$1/.installed"
}

export MFSS_BUILD=$build MFSS_LIBRARY=$build/lib/libmfss.so
