package mrserver

// No test of this package waits for a timeout, so lengthen them all. A busy machine then cannot make a
// scene move to another node, or cut off a client that is about to hear of a shutdown.
func init() { timeoutScale = 60 }
