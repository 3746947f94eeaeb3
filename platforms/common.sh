# Sourced by the scripts beside it. It enters the checkout and installs the build tools in $CACHE.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
root=$PWD
mkdir -p "${CACHE:=.cache}"
CACHE=$(cd "$CACHE" && pwd)
tools=$CACHE/tools/bin
export UV_CACHE_DIR=$CACHE/uv UV_PYTHON_DOWNLOADS=never
unset PYTHONPATH

if ! cmp --silent platforms/requirements.txt "$CACHE/tools/requirements.txt"; then
    "${PYTHON:-python3}" -m venv "$CACHE/tools"
    "$tools/pip" install --quiet --requirement platforms/requirements.txt
    cp platforms/requirements.txt "$CACHE/tools"
fi
