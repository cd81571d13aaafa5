#!/usr/bin/env bash
# Runs the demo, with its viewer in Chromium, from each way of installing, outside the checkout: this
# machine's archive and the package in dist/, "make install", and "go install" from a fresh clone. It also
# tracks with the Windows archive under Wine, if that is among them.
set -euo pipefail
cd "$(dirname "$0")/../.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work"/{archive,cache}

tar -C "$work/archive" --strip-components=1 -xzf dist/kiseki-*-"$(go env GOOS)-$(go env GOARCH)".tar.gz
dpkg-deb --extract dist/kiseki_*.deb "$work/deb"
make --silent install PREFIX="$work/make"
git clone --quiet . "$work/clone"
(cd "$work/clone" && GOBIN="$work/go" go install ./cmd/...)
rm -rf "$work/clone"

dpkg-deb --field dist/kiseki_*.deb Depends | grep -q ffmpeg
"$work/deb/usr/bin/mrrecord" print anchor -o "$work/sheet.pdf"
pdftoppm -r 100 -png -singlefile "$work/sheet.pdf" "$work/sheet"
"$work/deb/usr/bin/mrrecord" markers "$work/sheet.png" | grep 5X5
for archive in dist/kiseki-*-windows-amd64.zip; do
  [[ -f $archive ]] || continue
  echo "== Windows, under Wine"
  unzip -qj "$archive" '*/mrrecord.exe' -d "$work"
  tools/package/wine.sh "$work/mrrecord.exe" "$work/archive/mrrecord"
done
for bin in archive deb/usr/bin make/bin go; do
  echo "== $bin"
  (cd web && XDG_CACHE_HOME="$work/cache" KISEKI_BIN="$work/$bin" PATIENCE=300000 npm test --silent -- test/installed.test.ts)
done
