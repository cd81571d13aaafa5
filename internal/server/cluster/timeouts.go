package cluster

import "time"

// timeouts says how long a node waits before it concludes that NATS or another node has failed.
type timeouts struct {
	// connect limits connecting to NATS, call limits one request to JetStream, and setup limits creating
	// the bucket and the stream.
	connect, call, setup time.Duration
	// ping is the time between pings to NATS. The connection is dropped after three go unanswered.
	ping time.Duration
	// away is how long NATS may fail to answer before the node reports [ErrAway].
	away time.Duration
	// An owner trusts its lease until leaseValid after it sent the last renewal that was confirmed. Other
	// nodes take the lease once they have seen it unchanged for leaseExpiry, which is longer. Each node
	// measures these on its own clock, so the clocks need not agree.
	leaseValid, leaseExpiry time.Duration
	// edgeSilence is how long an owner keeps the clients of an edge that has stopped sending.
	edgeSilence time.Duration
}

// newTimeouts returns the timeouts, each multiplied by scale if that is above 1.
func newTimeouts(scale int) timeouts {
	second := time.Duration(max(scale, 1)) * time.Second
	return timeouts{
		connect: 2 * second, call: second, setup: 10 * second,
		ping:       second,
		away:       2 * second,
		leaseValid: 5 * second / 2, leaseExpiry: 3 * second,
		edgeSilence: 4 * second,
	}
}
