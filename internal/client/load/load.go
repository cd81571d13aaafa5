// Package load joins a scene with many clients, and measures what they receive. The clients count pushes
// without decoding their motion, which leaves the processor free for a server on the same machine.
//
// It may import api, internal/client and internal/wire, and what internal/wire may import. Start with
// [Run].
package load

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/kiseki-mr/kiseki/internal/client/dial"
)

// maxJoining is how many clients may be joining at one time.
const maxJoining = 200

// Options describe a run.
type Options struct {
	// Addresses is a comma-separated list. The clients are spread evenly over it.
	Addresses string
	Access    dial.Access
	Scene     string
	Clients   int
	For       time.Duration
	Plain     bool
	// Radius, if positive, asks only for the objects within that distance.
	Radius float64
	// Walk has each client report a moving pose.
	Walk bool
	// Joined, if set, is called when all clients have joined and the measuring begins.
	Joined func()
}

// Result covers the time after all clients had joined. Bytes count only the messages' payload.
type Result struct {
	Clients               int     `json:"clients"`
	Seconds               float64 `json:"seconds"`
	BytesPerClientSecond  float64 `json:"bytes_per_client_second"`
	PushesPerClientSecond float64 `json:"pushes_per_client_second"`
	// OnTime is the share of the expected pushes that arrived before the next one was due.
	OnTime float64 `json:"on_time"`
	// A push's lag is its arrival time minus its scene time. These are in milliseconds, relative to the
	// smallest lag of the run.
	MedianLag float64 `json:"lag_median_ms"`
	P99Lag    float64 `json:"lag_p99_ms"`
	// Dropped counts the clients whose stream ended.
	Dropped   int   `json:"dropped"`
	FirstDrop error `json:"-"`
}

// Run measures for options.For, or until ctx ends.
func Run(ctx context.Context, options Options) (Result, error) {
	addresses, err := dial.Split(options.Addresses)
	if err != nil {
		return Result{}, err
	}
	var running sync.WaitGroup
	defer running.Wait()
	runCtx, stop := context.WithCancel(ctx)
	defer stop()

	origin, clients := time.Now(), make([]*client, options.Clients)
	joins, failed := errgroup.WithContext(runCtx)
	joins.SetLimit(maxJoining)
	for i := 0; i < len(clients) && failed.Err() == nil; i++ {
		clients[i] = &client{options: &options, number: i + 1, origin: origin}
		joins.Go(func() error {
			joined := make(chan error, 1)
			running.Go(func() { clients[i].run(runCtx, addresses[i%len(addresses)], joined) })
			if err := <-joined; err != nil {
				return fmt.Errorf("client %d cannot join a scene at %s: %w", i+1, addresses[i%len(addresses)], dial.Explain(err))
			}
			return nil
		})
	}
	if err := joins.Wait(); err != nil || ctx.Err() != nil {
		return Result{}, cmp.Or(ctx.Err(), err)
	}
	if options.Joined != nil {
		options.Joined()
	}
	from := time.Since(origin).Seconds()
	select {
	case <-time.After(options.For):
	case <-ctx.Done():
	}
	until := time.Since(origin).Seconds()
	stop()
	running.Wait()
	return summarise(clients, from, until), nil
}

// summarise computes the result from the pushes that arrived between from and until, in seconds.
func summarise(clients []*client, from, until float64) Result {
	result := Result{Clients: len(clients), Seconds: until - from}
	quickest, bytes := math.Inf(1), 0
	var lags []float64
	for _, c := range clients {
		for _, a := range c.arrivals {
			quickest = min(quickest, a.at-a.sceneTime)
			if a.at > from && a.at <= until {
				lags, bytes = append(lags, a.at-a.sceneTime), bytes+a.bytes
			}
		}
		if c.dropped != nil {
			result.Dropped, result.FirstDrop = result.Dropped+1, cmp.Or(result.FirstDrop, dial.Explain(c.dropped))
		}
	}
	if len(lags) == 0 {
		return result
	}
	slices.Sort(lags)
	each, interval := float64(len(clients))*result.Seconds, clients[0].interval
	onTime, _ := slices.BinarySearch(lags, quickest+interval)
	// A push that never came was not on time.
	due := max(len(lags), len(clients)*int(result.Seconds/interval-1))
	result.BytesPerClientSecond, result.PushesPerClientSecond = math.Round(float64(bytes)/each), round(float64(len(lags))/each, 2)
	result.OnTime = round(float64(onTime)/float64(due), 4)
	result.MedianLag, result.P99Lag = round(1000*(lags[len(lags)/2]-quickest), 1), round(1000*(lags[len(lags)*99/100]-quickest), 1)
	result.Seconds = round(result.Seconds, 2)
	return result
}

func round(x float64, places int) float64 {
	return math.Round(x*math.Pow10(places)) / math.Pow10(places)
}
