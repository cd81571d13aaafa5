#!/usr/bin/env bash
# Fails if apidiff finds a change that would break a Go program written against the released API.
# With --release it then records today's API as the released one.
#
# The record is apidiff's own archive of export data, cut down to the packages that others can import.
set -euo pipefail
cd "$(dirname "$0")/../.."
record=$PWD/api/released/go.zip
module=$(go list -m)
apidiff() { go tool -modfile=tools/api/go.mod apidiff "$@"; }

if [[ -f $record || ${1-} != --release ]]; then
  # apidiff exits with 0 whatever it finds, and lists on standard error the internal packages that it skips.
  report=$(apidiff -m -incompatible "$record" "$module" 2> >(grep -v '^Ignoring internal package' >&2))
  if [[ -n $report ]]; then
    printf 'These changes break the released Go API:\n%s\n' "$report" >&2
    exit 1
  fi
fi

if [[ ${1-} == --release ]]; then
  # Without -trimpath the export data would hold this machine's paths.
  GOFLAGS=-trimpath apidiff -m -w "$record" "$module"
  zip --quiet --delete "$record" '*/internal/*' '*/bench/*' '*/cmd/*'
fi
