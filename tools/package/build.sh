#!/usr/bin/env bash
# Fills dist/ with an archive for each of PLATFORMS and, on Debian, a package. Needs "make build".
set -euo pipefail
cd "$(dirname "$0")/../.."
umask 022

platforms=${PLATFORMS:-linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64}
version=$(bin/mrserver --version | cut -d' ' -f2)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
rm -rf dist
mkdir dist

# The licences of what is compiled or bundled in, which mostly ask to travel with it.
notices() {
  {
    echo "go $(go env GOROOT)"
    go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/...
    for name in three @bufbuild/protobuf @connectrpc/connect @connectrpc/connect-web; do
      echo "$name web/node_modules/$name"
    done
  } | sort -u | while read -r name dir; do
    printf '\n==== %s\n\n' "$name"
    [[ ! -f $dir/package.json ]] || grep -m1 '"license"' "$dir/package.json" || true
    find "$dir" -maxdepth 1 -type f \( -iname 'licen[cs]e*' -o -iname 'notice*' -o -iname 'copying*' \) -exec cat {} +
  done
}

manual() {
  mkdir -p "$1"
  git ls-files -z README.md LICENSE docs examples api ':!*.go' ':!*.binpb' | xargs -0 cp --parents -t "$1"
  cp "$work/NOTICES" "$1"
}

archive() {
  local name=kiseki-$version-${1/\//-}
  echo "Building $name" >&2
  manual "$work/$name"
  cp -r tools/package/completions "$work/$name"
  CGO_ENABLED=0 GOOS=${1%/*} GOARCH=${1#*/} go build -trimpath -ldflags='-s -w' -o "$work/$name/" ./cmd/...
  if [[ $1 == windows/* ]]; then
    (cd "$work" && zip -qr - "$name") >"dist/$name.zip"
  else
    tar -C "$work" --owner=0 --group=0 -czf "dist/$name.tar.gz" "$name"
  fi
}

package() {
  local root=$work/deb architecture command
  architecture=$(dpkg --print-architecture)
  echo "Building the Debian package" >&2
  manual "$root/usr/share/doc/kiseki"
  mv "$root/usr/share/doc/kiseki/"{LICENSE,copyright}
  CGO_ENABLED=0 go build -trimpath -ldflags='-s -w' -o "$root/usr/bin/" ./cmd/...
  install -Dm644 tools/package/mrserver.service "$root/lib/systemd/system/mrserver.service"
  install -Dm644 tools/package/mrserver.default "$root/etc/default/mrserver"
  install -Dm644 tools/package/completions/zsh "$root/usr/share/zsh/vendor-completions/_kiseki"
  for command in mrserver mrclient mrrecord; do
    install -Dm644 tools/package/completions/bash "$root/usr/share/bash-completion/completions/$command"
    install -Dm644 tools/package/completions/fish "$root/usr/share/fish/vendor_completions.d/$command.fish"
  done
  install -Dm755 tools/package/postinst "$root/DEBIAN/postinst"
  install -Dm755 tools/package/prerm "$root/DEBIAN/prerm"
  echo /etc/default/mrserver >"$root/DEBIAN/conffiles"
  cat >"$root/DEBIAN/control" <<CONTROL
Package: kiseki
Version: $version
Architecture: $architecture
Maintainer: The Kiseki authors
Installed-Size: $(du -sk "$root" | cut -f1)
Depends: ffmpeg
Section: graphics
Priority: optional
Description: shared mixed-reality scenes, scripted in Lua
 mrserver hosts scenes for browsers and tablets, mrclient joins them from a
 terminal, and mrrecord turns a video of a cube or motion files into content.
CONTROL
  dpkg-deb --root-owner-group -Zgzip --build "$root" "dist/kiseki_${version}_$architecture.deb" >&2
}

notices >"$work/NOTICES"
for platform in $platforms; do archive "$platform"; done
if command -v dpkg-deb >/dev/null; then package; else echo "This is not Debian, so there is no .deb." >&2; fi
(cd dist && sha256sum kiseki* >SHA256SUMS)
ls dist
