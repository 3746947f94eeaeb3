# Sourced after common.sh. It sets up a Windows CPython under Wine, and MinGW to build for it.
mingw=x86_64-w64-mingw32
windows_python=$CACHE/cp312
export WINEPREFIX=$CACHE/wine WINEDEBUG=-all WINEDLLOVERRIDES='ucrtbase=n,b;mscoree,mshtml=;winemenubuilder.exe,winedbg.exe='
export LC_ALL=C.UTF-8 # Wine reads the names of files by it.

# Python cannot start under Wine unless all three of its streams are pipes or files.
windows() {
    wine cmd /c exit &>/dev/null # Wine's services start here, or they would keep our pipe open.
    true | wine "$@" 2>&1 | cat
}

# windows_environment FOLDER REQUIREMENT...: makes or updates a virtual environment.
windows_environment() {
    [ -f "$1/Scripts/python.exe" ] || windows "$windows_python/python.exe" -m venv --without-pip "Z:$1"
    "$tools/uv" pip install --quiet --python "$tools/python" --python-platform windows \
        --python-version 3.12 --target "$1/Lib/site-packages" "${@:2}"
}

# Runs a command in which setuptools builds for Windows.
for_windows() {
    cat >"$CACHE/mingw.cfg" <<END
[build_ext]
plat_name = win-amd64
include_dirs = $windows_python/include
library_dirs = $windows_python/libs
libraries = python3
END
    DIST_EXTRA_CONFIG=$CACHE/mingw.cfg _PYTHON_HOST_PLATFORM=win-amd64 CC=$mingw-gcc \
        LDSHARED="$mingw-gcc -shared -static-libgcc -s" "$@"
}

if ! command -v wine >/dev/null || ! command -v $mingw-gcc >/dev/null; then
    packages=(wine wine64 gcc-mingw-w64-x86-64-win32)
    if [ "$(id -u)" -ne 0 ]; then
        echo "Wine or MinGW is missing. On Debian: sudo apt-get install ${packages[*]}" >&2
        exit 1
    fi
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends "${packages[@]}"
fi
if [ ! -f "$windows_python/bcryptprimitives.dll" ]; then
    "$tools/python" platforms/fetch_python.py "$CACHE"
    $mingw-gcc -shared platforms/process_prng.c -o "$windows_python/bcryptprimitives.dll"
fi
cp --update platforms/sitecustomize.py "$windows_python/Lib"
if [ ! -f "$WINEPREFIX/ready" ]; then
    windows winecfg -v win10
    touch "$WINEPREFIX/ready"
fi
