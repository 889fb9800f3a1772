#!/bin/sh
# Installs whatever is missing: ngspice, a private uv, .venv from the lock file, and what the compiled engine needs.
# With the argument "uv", only uv; with "browser", only Chromium and Playwright. PYTHON chooses the interpreter.
set -eu
cd "$(dirname "$0")/.."

PYTHON=${PYTHON:-python3}
UV=.tools/uv/bin/uv
UV_VERSION=0.13.15
STAMP=.venv/.installed
TRIED=.venv/.tried-compiled-engine

# uv does not read pip's settings.
[ -z "${PIP_INDEX_URL:-}" ] || export UV_DEFAULT_INDEX="${UV_DEFAULT_INDEX:-$PIP_INDEX_URL}"

have() { command -v "$1" >/dev/null 2>&1; }

fail() {
    echo "error: $*" >&2
    exit 1
}

apt_install() {
    have apt-get || return 1
    sudo=
    if [ "$(id -u)" != 0 ]; then
        have sudo || return 1
        sudo=sudo
    fi
    echo "Installing $* with apt"
    # One unreachable source fails the update, although the others may be enough.
    $sudo apt-get update -qq || true
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

have_program() { have "${LEDSPICE_NGSPICE:-ngspice}"; }

have_library() {
    for file in "${NGSPICE_LIBRARY_PATH:-}" /usr/lib*/libngspice.so* /usr/lib/*/libngspice.so* \
        /usr/local/lib*/libngspice.* /opt/homebrew/lib/libngspice.*; do
        [ -e "$file" ] && return 0
    done
    have brew && [ -d "$(brew --prefix)/opt/libngspice" ]
}

install_ngspice() {
    have_program && have_library && return
    if [ -n "${LEDSPICE_NGSPICE:-}" ] && ! have_program; then
        fail "LEDSPICE_NGSPICE is \"$LEDSPICE_NGSPICE\", which is not a program; correct or unset it"
    fi
    apt_install ngspice libngspice0 || { have brew && brew install ngspice libngspice; } || true
    advice="As root, run one of:
  Debian, Ubuntu:  apt-get install ngspice libngspice0
  Fedora:          dnf install ngspice libngspice
  Arch:            pacman -S ngspice
On macOS: brew install ngspice libngspice"
    have_program || fail "ngspice 39 or later is missing, and could not be installed. $advice"
    have_library || echo "warning: ngspice's shared library is missing. $advice" >&2
}

install_uv() {
    "$UV" --version >/dev/null 2>&1 && return
    "$PYTHON" -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
        fail "Python 3.11 or later is needed; install it, and run: PYTHON=python3.11 make"
    echo "Installing uv into .tools/"
    rm -rf .tools/uv
    # Debian's python3 comes with neither ensurepip nor pip, and may come without root certificates.
    if "$PYTHON" -c 'import ensurepip' 2>/dev/null || apt_install python3-venv ca-certificates; then
        "$PYTHON" -m venv .tools/uv
        .tools/uv/bin/python -m pip install --quiet "uv==$UV_VERSION"
    elif "$PYTHON" -m pip --version >/dev/null 2>&1; then
        "$PYTHON" -m pip install --quiet --target .tools/uv "uv==$UV_VERSION"
    elif have uv; then
        mkdir -p .tools/uv/bin
        ln -s "$(command -v uv)" "$UV"
    else
        fail "Python has neither venv nor pip. As root, run: apt-get install python3-venv"
    fi
}

install_environment() {
    # The folder is part of the stamp, because an environment does not survive a move.
    wanted="$(pwd -P) $(cat requirements.lock pyproject.toml | cksum)"
    [ -x .venv/bin/ledspice ] && [ "$(cat "$STAMP" 2>/dev/null)" = "$wanted" ] && return
    install_uv
    echo "Installing the Python packages into .venv/"
    if ! grep -qsF "$(pwd -P)/.venv/bin/python" .venv/bin/ledspice || ! .venv/bin/python -c ''; then
        rm -rf .venv
        "$UV" venv --quiet --python "$("$PYTHON" -c 'import sys; print(sys.executable)')" .venv
    fi
    # Without bytecode, the first run would spend seconds on compiling sympy and matplotlib.
    "$UV" pip install --quiet --python .venv/bin/python --compile-bytecode --link-mode copy \
        --requirements requirements.lock --editable .
    echo "$wanted" >"$STAMP"
}

# Debian 12's ngspice has no OSDI, so .venv gets the one from its backports. XSPICE needs none of this.
install_compiled_engine() {
    [ -e "$TRIED" ] && { [ ! -L .venv/bin/ngspice ] || [ -e .venv/bin/ngspice ]; } && return
    rm -f .venv/bin/ngspice .venv/lib/libngspice.so.0
    have cc || have gcc || have clang || apt_install gcc libc6-dev || true
    unpack_newer_ngspice
    touch "$TRIED"
}

unpack_newer_ngspice() {
    grep -qs bookworm /etc/os-release || return 0
    ngspice --version 2>/dev/null | grep -q 'ngspice-39' || return 0
    echo "Unpacking a newer ngspice into .tools/, for the compiled engine"
    dpkg -s libreadline8 >/dev/null 2>&1 || apt_install libreadline8 || true
    if sh tools/backports.sh ngspice && LEDSPICE_NGSPICE=.tools/ngspice/ngspice \
        NGSPICE_LIBRARY_PATH="$(pwd -P)/.tools/ngspice/libngspice.so.0" .venv/bin/ledspice doctor >/dev/null; then
        ln -sf ../../.tools/ngspice/ngspice .venv/bin/ngspice
        ln -sf ../../.tools/ngspice/libngspice.so.0 .venv/lib/libngspice.so.0
    else
        echo "warning: that did not work, so runs will use the slower XSPICE engine; to try again, remove $TRIED" >&2
    fi
}

install_browser() {
    have "${LEDSPICE_BROWSER:-chromium}" || apt_install chromium ||
        fail "Chromium is missing. Install it or Chrome, and give its path in LEDSPICE_BROWSER"
    install_uv
    "$UV" pip install --quiet --python .venv/bin/python --link-mode copy --constraints requirements.lock --group browser
}

case "${1:-}" in
uv) install_uv ;;
browser) install_browser ;;
*)
    install_ngspice
    install_environment
    install_compiled_engine
    ;;
esac
