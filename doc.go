// Package kiseki is the root of a mixed-reality framework, and exports nothing. Programs import
// mrserver to host scenes, mrclient to join them, and recorder to turn takes into clips.
package kiseki

import (
	"embed"

	"github.com/kiseki-mr/kiseki/internal/app/webbuild"
)

// The web pages' sources are embedded here because only the root reaches all of them.
//
//go:embed web/package.json web/package-lock.json web/tsconfig.json web/tools web/src
//go:embed tracker/targets tracker/dictionaries.txt
var webSources embed.FS

func init() { webbuild.Sources = webSources }
