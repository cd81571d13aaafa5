#!/usr/bin/env bash
# Runs the tests that read and write video against other versions of OpenCV and ffmpeg than the system's.
# Each argument is a version of conda-forge's libopencv, which brings an ffmpeg of its own time with it. The
# first run for a version downloads it into the user's cache, and compiles gocv, which takes minutes.
set -euo pipefail
cd "$(dirname "$0")/.."
if ! command -v micromamba >/dev/null; then
  echo "This needs micromamba: see https://mamba.readthedocs.io" >&2
  exit 1
fi

for version in "$@"; do
  prefix=${XDG_CACHE_HOME:-$HOME/.cache}/kiseki/opencv-$version
  [[ -f $prefix/lib/pkgconfig/opencv4.pc ]] || micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "libopencv=$version"
  (
    export PKG_CONFIG_PATH=$prefix/lib/pkgconfig PATH=$prefix/bin:$PATH
    # Go's build cache does not see what pkg-config answers, but it does see these flags. Unoptimised, gocv
    # compiles in half the time.
    export CGO_CXXFLAGS="-O0 -I$prefix/include/opencv4" CGO_LDFLAGS="-L$prefix/lib -Wl,-rpath,$prefix/lib"
    echo "== OpenCV $(pkg-config --modversion opencv4), $(ffmpeg -version | sed -n '1s/ Copyright.*//p')"
    make --no-print-directory test-video TAGS=opencv
    make --no-print-directory test-video TAGS=
  )
done
