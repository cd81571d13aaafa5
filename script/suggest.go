package script

import (
	"fmt"
	"slices"
	"strings"
)

// suggest returns the end of an error about an unknown name. It proposes the nearest known name, or lists
// them all if none is near.
func suggest(name string, known []string) string {
	known = slices.Sorted(slices.Values(known))
	best, least := "", min(len(name)/3+1, 3)+1
	for _, k := range known {
		if len(name) > maxName {
			break
		}
		if d := editDistance(strings.ToLower(name), strings.ToLower(k)); d < least {
			best, least = k, d
		}
	}
	if best != "" {
		return fmt.Sprintf("did you mean %q?", best)
	}
	if len(known) == 0 {
		return "there are none"
	}
	return "choose from " + strings.Join(known, ", ")
}

// editDistance returns the Levenshtein distance, computed one row at a time.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
