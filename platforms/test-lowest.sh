#!/usr/bin/env bash
# Runs the tests with the lowest version that pyproject.toml allows of each package that a user
# installs, and the newest of all others. The arguments go to pytest.
source "$(dirname "$0")/common.sh"
environment=$CACHE/lowest

"$tools/python" platforms/lowest_versions.py >"$CACHE/lowest.txt"
"$tools/uv" venv --quiet --allow-existing --python "$tools/python" "$environment"
"$tools/uv" pip install --quiet --upgrade --python "$environment" --requirements "$CACHE/lowest.txt"

# In a copy, so that the lowest Cython translates the sources itself. The modules go to the checkout.
mkdir -p "$environment/source"
cp --archive setup.py cython_src "$environment/source"
(cd "$environment/source" && ../bin/python setup.py --quiet build_ext --build-lib .)
cp --recursive --remove-destination "$environment/source/detectors" .

echo "$root" >"$(echo "$environment"/lib/*/site-packages)/checkout.pth"
PATH=$environment/bin:$PATH python -m pytest -o "cache_dir=$CACHE/pytest" "$@"
