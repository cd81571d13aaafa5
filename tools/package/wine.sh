#!/usr/bin/env bash
# Has the Windows build track a folder of photos under Wine, and compares its take with this machine's.
# The arguments are the two commands: mrrecord.exe and mrrecord.
set -euo pipefail
windows=$(realpath "$1") native=$(realpath "$2")
cd "$(dirname "$0")/../.."
tools/install-packages.sh wine wine64 gcc-mingw-w64-x86-64-win32
work=$(mktemp -d)
export WINEPREFIX=$work/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml='
trap 'wineserver --kill || true; wineserver --wait; rm -rf "$work"' EXIT

echo '{"target": "cube", "cameras": [{"position": [0.2, 0.2, 0.3], "lookAt": [0, 0, 0]},
  {"position": [0.1, 0.3, 0.3], "lookAt": [0.05, 0, 0]}, {"position": [-0.2, 0.1, 0.4], "lookAt": [0, 0.05, 0]}]}' |
  go run ./internal/test/testvideo/cmd "$work/cube.y4m" >/dev/null
cd "$work"
mkdir "my photos"
ffmpeg -loglevel error -i cube.y4m -q:v 2 "my photos/%d.jpg"

# Go takes its random numbers from a library that Wine 8 lacks. An older function does the same work.
wineboot --init 2>/dev/null
x86_64-w64-mingw32-gcc -shared -o "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll" -x c - -ladvapi32 <<'C'
#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID buffer, ULONG length);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE buffer, SIZE_T length) { return SystemFunction036(buffer, length); }
C

"$native" track "my photos" --camera cube.y4m.yml -o native.csv
wine "$windows" track '.\my photos' --camera cube.y4m.yml -o windows.csv 2>&1 | tee log
grep -q '3 of 3 frames' log
# Each number of a pose must agree to a hundredth of a millimetre, or its like.
paste -d, native.csv windows.csv | awk -F, 'NR > 1 { for (i = 1; i <= 8; i++) if (($i - $(i + NF / 2)) ^ 2 > 1e-10) exit 1 }'

# Wine has no ffmpeg, so a video must give the command that installs it on Windows.
wine "$windows" track cube.y4m -o video.csv 2>&1 | tee log || true
grep -q 'winget install' log
