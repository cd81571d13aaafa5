#!/usr/bin/env bash
# Installs the Debian packages that the tests need, and any that are named, where this machine lacks them.
set -euo pipefail

packages=(
  g++ pkg-config libopencv-dev
  ffmpeg poppler-utils
  chromium chromium-headless-shell fonts-dejavu-core
  lua5.1
  shellcheck lua-check pyflakes3
  "$@"
)

if ! command -v dpkg-query >/dev/null; then
  echo "This is not Debian, so nothing is installed. The tests need the equivalents of: ${packages[*]}" >&2
  exit 0
fi

missing=()
for package in "${packages[@]}"; do
  [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
done
((${#missing[@]})) || exit 0

echo "Installing what is missing: ${missing[*]}" >&2
as_root=(env DEBIAN_FRONTEND=noninteractive)
((EUID == 0)) || as_root=(sudo "${as_root[@]}")
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}"
