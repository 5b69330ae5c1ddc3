#!/usr/bin/env bash
# Run the tests on the oldest Python and the lowest dependencies that pyproject.toml allows.
#
#     tools/lowest.sh [PYTEST ARGUMENTS]
#
# It needs uv on PATH, and Python 3.11 where uv can find it.
set -euo pipefail
cd "$(dirname "$0")/.."
home=$(mktemp -d)
trap 'rm -rf "$home"' EXIT

unset PYTHONDONTWRITEBYTECODE
uv venv --quiet --seed --python 3.11 "$home"
export VIRTUAL_ENV=$home PATH=$home/bin:$PATH
# Not the extra `dev`, whose linters would lift the floor of rich.
uv pip install --resolution lowest-direct --only-binary :all: --requirement pyproject.toml \
    --extra app --extra bench --extra charts --extra dask \
    "pytest>=8" "playwright>=1.45" "build>=1.2" "hatchling>=1.25" "griffe>=2"
uv pip install --quiet --no-deps --editable .
pytest "$@"
