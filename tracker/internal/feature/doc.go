// Package feature finds natural features in grey pictures, and follows them. It knows no camera and no pose.
//
// A feature is followed in two steps. [Flow] carries it from one frame to the next, which copes with large
// motion and with blur. An [Aligner] then matches it against the [Patch] in which it was first seen, so that its
// place does not drift. A [Descriptor] recognises it when nothing is known of where it is.
//
// Places are in the pixels of the full picture, counted from the centre of the top left one.
//
// It may import the packages plane, six and word of tracker/internal. Start with [Pyramid].
package feature
