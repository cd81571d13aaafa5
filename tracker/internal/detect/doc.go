// Package detect finds square markers in a grey picture and reads their ids.
//
// A search has four steps, and only the last depends on the dictionary:
//
//  1. Mark the pixels that are darker than their surroundings, at each level of an image pyramid.
//  2. Join them into connected components, and keep those whose convex hull is nearly a quadrilateral.
//  3. Fit the quadrilateral's sides to the edges in the picture.
//  4. Read the cells, look the pattern up, and check that the picture really shows that pattern.
//
// It is plain Go with no goroutines, so that it runs well as WebAssembly.
//
// It may import tracker/internal/warp and tracker/internal/word. Start with [Find].
package detect
