#!/bin/sh
# Installs the committed source outside the checkout, from a wheel and from a git URL, and runs every command.
set -eu
cd "$(dirname "$0")/.."
ROOT=$(pwd -P)
UV=$ROOT/.tools/uv/bin/uv
[ -z "${PIP_INDEX_URL:-}" ] || export UV_DEFAULT_INDEX="${UV_DEFAULT_INDEX:-$PIP_INDEX_URL}"
WORK=$(mktemp -d)
trap 'rm -rf "$WORK"' EXIT

try() {
    echo "  ledspice $*"
    ./env/bin/ledspice "$@" >output.txt 2>&1 || { cat output.txt && exit 1; }
}

git clone --quiet . "$WORK/source"
"$UV" build --quiet --wheel --out-dir "$WORK" "$WORK/source"
rm -rf "$WORK/source"
for source in "$WORK"/*.whl "git+file://$ROOT"; do
    echo "From $source"
    cd "$(mktemp -d "$WORK/try.XXXXXX")"
    "$UV" venv --quiet --python "$ROOT/.venv/bin/python" env
    "$UV" pip install --quiet --python env/bin/python "$source"
    try doctor
    try parts
    try schema -o design.schema.json
    for part in $(./env/bin/ledspice parts | cut -d ' ' -f 1); do
        try model "$part" -o "$part.lib"
        try symbol "$part" -o "$part.kicad_sym"
        try examples "$part/typical" -o "$part.toml"
        try netlist "$part.toml" -o "$part.cir"
        try schematic "$part.toml" -o "$part-kicad"
    done
    try run MAP3612.toml
    try run MAP3242.toml --warm-start
    try verify MAP3612 --junit verify.xml
    try loop HV9982.toml
    try design MAP3612 --vin 200V --leds 40 --vf 3.2V --current 350mA -o sized.toml
    try design --vin 200V --leds 40 --vf 3.2V --current 350mA
    try review sized.toml
    try examples circuits/buck.cir -o buck.cir
    try run buck.cir
    try examples controllers/local_dimming -o zone.py
    try cosim MAP3612.toml --averaged --controller zone.py:zone
    try sweep MAP3612.toml --vary supply.vin=190,210
done
