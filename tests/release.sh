#!/usr/bin/env bash
# Installs the committed tree as an sdist, as a wheel and from its git URL, with only the core
# dependencies, and runs it outside the checkout.
#     bash tests/release.sh python3.11 python3.13
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
git clone --quiet "$root" source

for python in "${@:-python3}"; do
    rm -rf env dist
    "$python" -m venv env
    env/bin/pip install --quiet build
    env/bin/python -m build --outdir dist source >build.log 2>&1 || { cat build.log; exit 1; }
    for package in dist/*.whl dist/*.tar.gz "git+file://$root"; do
        "$python" -m venv --clear env
        env/bin/pip install --quiet "$package"
        echo "${package##*/}"
        env/bin/python source/platforms/try_installed.py
    done
done
