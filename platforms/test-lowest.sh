#!/usr/bin/env bash
# Runs the tests with the lowest version that pyproject.toml allows of each package that a user
# installs, and the newest of all others. The arguments go to pytest.
source "$(dirname "$0")/common.sh"
environment=$CACHE/lowest

"$tools/python" platforms/lowest_versions.py >"$CACHE/lowest.txt"
"$tools/uv" venv --quiet --allow-existing --python "$tools/python" "$environment"
"$tools/uv" pip install --quiet --upgrade --python "$environment" --requirements "$CACHE/lowest.txt"
"$environment/bin/python" setup.py --quiet build_ext --inplace
PYTHONPATH=$root "$environment/bin/python" -m pytest -o "cache_dir=$CACHE/pytest" "$@"
