#!/bin/sh
# Makes .tools/lowest: ledspice with each of its own dependencies at its lower bound, and the tools of the tests.
# What those dependencies need in turn is the newest that fits, as it would be for a user.
set -eu
cd "$(dirname "$0")/.."
UV=.tools/uv/bin/uv
ENV=.tools/lowest
[ -z "${PIP_INDEX_URL:-}" ] || export UV_DEFAULT_INDEX="${UV_DEFAULT_INDEX:-$PIP_INDEX_URL}"

rm -rf "$ENV"
"$UV" venv --quiet --python .venv/bin/python "$ENV"
"$UV" pip compile --quiet --python "$ENV/bin/python" --resolution lowest-direct --extra dask --no-annotate \
    --no-header pyproject.toml >"$ENV/lowest.txt"
"$UV" pip install --quiet --python "$ENV/bin/python" --link-mode copy \
    --requirements "$ENV/lowest.txt" --group dev --editable .
