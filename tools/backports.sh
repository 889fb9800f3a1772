#!/bin/sh
# Gets a newer program from Debian 12's backports, without changing the system's list of sources.
#   ngspice  unpacks it and its library into .tools/ngspice/, beside the system's; needs no root
#   kicad    installs KiCad, unless kicad-cli is there
set -eu
cd "$(dirname "$0")/.."

SUITE=bookworm-backports
STATE=$(pwd -P)/.tools/apt

fail() {
    echo "error: $*" >&2
    exit 1
}

private_apt() {
    ${AS:-} env DEBIAN_FRONTEND=noninteractive apt-get -qq -o Dir::Etc::SourceList="$STATE/sources.list" \
        -o Dir::Etc::SourceParts=- -o Dir::State::Lists="$STATE/lists" -o Dir::Cache::pkgcache= \
        -o Dir::Cache::srcpkgcache= -o APT::Sandbox::User="$(id -un)" "$@"
}

open_backports() {
    grep -qs bookworm /etc/os-release || fail "this needs Debian 12. On another system, $1"
    mkdir -p "$STATE/lists/partial"
    {
        printf 'deb http://deb.debian.org/debian %s main\n' bookworm bookworm-updates "$SUITE"
        echo "deb http://deb.debian.org/debian-security bookworm-security main"
    } >"$STATE/sources.list"
    private_apt update
}

fetch_ngspice() {
    home=$(pwd -P)/.tools/ngspice
    grep -qsF "$home" "$home/ngspice" && [ -e "$home/libngspice.so.0" ] && return
    open_backports "install the other ngspice yourself, and run: make versions ARGS=/path/to/ngspice"
    rm -rf "$home.new"
    mkdir -p "$home.new"
    cd "$home.new"
    private_apt download "ngspice/$SUITE" "libngspice0/$SUITE"
    for package in ./*.deb; do
        dpkg-deb -x "$package" .
        rm "$package"
    done
    ln -s usr/lib/*/libngspice.so.0 .
    # Its start-up file names the code models by the paths that an installed copy would have.
    sed -i "s| \(/usr/lib/.*\)| '$home\1'|" usr/share/ngspice/scripts/spinit
    printf '#!/bin/sh\nSPICE_SCRIPTS="%s/usr/share/ngspice/scripts" exec "%s/usr/bin/ngspice" "$@"\n' \
        "$home" "$home" >ngspice
    chmod +x ngspice
    rm -rf "$home"
    mv "$home.new" "$home"
}

install_kicad() {
    command -v kicad-cli >/dev/null && return
    open_backports "install KiCad 8 or later, and put kicad-cli on the PATH"
    echo "Installing KiCad with apt"
    [ "$(id -u)" = 0 ] || AS=sudo
    private_apt install -y --no-install-recommends -t "$SUITE" kicad >/dev/null
}

case "${1:-}" in
ngspice) fetch_ngspice ;;
kicad) install_kicad ;;
*) fail "give ngspice or kicad" ;;
esac
