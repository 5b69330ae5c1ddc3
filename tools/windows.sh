#!/usr/bin/env bash
# Run tools/windows_smoke.py in Python for Windows, under wine. For Debian, with micromamba on PATH.
#
#     tools/windows.sh [FOLDER]
#
# FOLDER, by default build/windows, keeps the set-up (about 2 GB) for the next run.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
home=$(realpath -m "${1:-$root/build/windows}")
prefix=$home/python
version=3.13

if ! command -v wine >/dev/null || ! command -v ld >/dev/null; then
    sudo=$([ "$(id -u)" = 0 ] || echo sudo)
    $sudo apt-get update -qq
    $sudo apt-get install -qq --no-install-recommends wine wine64 binutils >/dev/null
fi

if [ ! -e "$prefix/python.exe" ]; then
    micromamba create -qy -p "$prefix" --platform win-64 -c conda-forge "python=$version"
fi
rm -f "$prefix/DLLs/_wmi.pyd" # wine does not answer its queries

if [ ! -e "$prefix/bcryptprimitives.dll" ]; then # wheels written in Rust need it, and wine 8 has none
    printf 'LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n' \
        >"$home/bcryptprimitives.def"
    ld -m i386pep --shared -e 0 -o "$prefix/bcryptprimitives.dll" "$home/bcryptprimitives.def"
fi

# pip reads markers for the machine that it runs on, so what only Windows needs is named here.
if ! cmp -s "$root/pyproject.toml" "$home/installed.toml"; then
    rm -rf "$home/packages"
    python3 -m pip install --quiet --disable-pip-version-check --no-compile --only-binary=:all: \
        --target "$home/packages" --platform win_amd64 --python-version "$version" \
        "$root" colorama tzdata
    rm -r "$home/packages/shalewater" # the checkout is what runs; the entry points stay
    cp "$root/pyproject.toml" "$home/installed.toml"
fi

export WINEPREFIX=$home/wine WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml=;ucrtbase=n,b"
[ -e "$WINEPREFIX/system.reg" ] || wine winecfg -v win10
export WINEPATH="Z:$prefix;Z:$prefix/Library/bin" PYTHONPATH="Z:$root;Z:$home/packages"
export PYTHONPYCACHEPREFIX="Z:$home/bytecode"
unset PYTHONDONTWRITEBYTECODE # or every command would compile its imports again
# Under wine, Python starts only if its three streams are pipes or a terminal.
: | wine "$prefix/python.exe" -u "Z:$root/tools/windows_smoke.py" 2>&1 | cat
