#!/usr/bin/env bash
# Builds the sdist into dist/, and from it the wheels for Linux and Windows. Each wheel is then
# installed in a new environment and run: the Linux wheel with each Python that is named.
#     bash platforms/wheels.sh python3.11 python3.13
source "$(dirname "$0")/common.sh"
source platforms/wine.sh
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

quietly() { "$@" >"$folder/log" 2>&1 || { cat "$folder/log"; return 1; }; }
build() { "$tools/python" -m build --no-isolation "$@"; }

# Every vector kernel is there, and none relies on the stack's alignment (see setup.py).
check_windows_kernels() {
    "$tools/python" -m zipfile --extract "$1" "$folder/unpacked"
    $mingw-objdump --disassemble "$folder/unpacked/detectors/receiver/_kernel.pyd" >"$folder/code"
    grep --quiet 'vfmadd.*%ymm' "$folder/code"
    grep --quiet 'vfmadd.*%zmm' "$folder/code"
    if grep --max-count 5 -E 'vmov(ap[sd]|dqa).*(%[yz]mm.*\(|\(.*%[yz]mm)' "$folder/code"; then
        echo "These aligned moves may crash on Windows." >&2
        return 1
    fi
}

quietly build --sdist --outdir "$folder/dist"
tar --extract --file "$folder"/dist/*.tar.gz --directory "$folder" --one-top-level=source --strip-components 1
quietly build --wheel --outdir "$folder/linux" "$folder/source"
PATH=$tools:$PATH quietly auditwheel repair --wheel-dir "$folder/dist" "$folder"/linux/*.whl
quietly for_windows build --wheel --outdir "$folder/dist" "$folder/source"
linux_wheel=$(echo "$folder"/dist/*-abi3-manylinux*.whl)
windows_wheel=$(echo "$folder"/dist/*-abi3-win_amd64.whl)
quietly "$tools/abi3audit" --strict "$linux_wheel" "$windows_wheel"
check_windows_kernels "$windows_wheel"

for python in "${@:-$tools/python}"; do
    "$tools/uv" venv --quiet --clear --python "$python" "$folder/environment"
    "$tools/uv" pip install --quiet --only-binary :all: --link-mode copy \
        --python "$folder/environment" "$linux_wheel"
    "$folder/environment/bin/python" platforms/try_installed.py
done

# Windows' own pip installs the wheel, because it also makes cispr.exe.
windows_environment "$folder/windows" --only-binary :all: --link-mode copy --requirements pyproject.toml
windows "$windows_python/python.exe" -m pip --python "Z:$folder/windows/Scripts/python.exe" \
    install --quiet --no-index "Z:$windows_wheel"
windows "$folder/windows/Scripts/python.exe" platforms/try_installed.py

mkdir -p dist
cp --verbose "$folder"/dist/* dist | sed 's/.* -> //'
