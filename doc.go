// Package kiseki is the root of a mixed-reality framework, and exports nothing. Programs import mrserver to
// host scenes, mrclient to join them, and recorder to turn takes into clips.
//
// It may import only internal/app. Start with docs/architecture.md.
package kiseki

import (
	"embed"

	"github.com/kiseki-mr/kiseki/internal/app/webbuild"
)

// The web pages' sources are embedded here because go:embed cannot reach outside a package's folder, and
// only the root contains all of them. They include the Go packages that the pages run as WebAssembly.
//
//go:embed web/package.json web/package-lock.json web/tsconfig.json web/tools web/src
//go:embed go.mod go.sum web/internal motion/*.go internal/format/fileerr/*.go internal/format/text/*.go
//go:embed tracker/*.go tracker/dictionaries.txt tracker/targets tracker/internal/*/*.go
var webSources embed.FS

func init() { webbuild.Sources = webSources }
