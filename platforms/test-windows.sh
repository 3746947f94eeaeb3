#!/usr/bin/env bash
# Runs the tests on a Windows CPython under Wine. The arguments go to pytest.
source "$(dirname "$0")/common.sh"
source platforms/wine.sh

for_windows "$tools/python" setup.py --quiet build_ext --inplace
environment=$CACHE/windows-tests
windows_environment "$environment" --requirements pyproject.toml --extra test
echo "Z:$root" >"$environment/Lib/site-packages/checkout.pth"
windows "$environment/Scripts/python.exe" -m pytest -o "cache_dir=Z:$CACHE/pytest" "$@"
