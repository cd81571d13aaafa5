// Package load joins a scene with many clients, and measures what they get. The clients count pushes
// without decoding their motion, so that they leave the processor to a server on the same machine.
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

// joining is how many clients join at a time.
const joining = 200

// Options describe a run.
type Options struct {
	// Addresses has commas between several, which then share the clients.
	Addresses string
	Access    dial.Access
	Scene     string
	Clients   int
	For       time.Duration
	Plain     bool
	// Radius, where positive, asks only for near objects.
	Radius float64
	// Walk has each client report a moving pose.
	Walk bool
	// Joined, where set, is called as the measuring begins.
	Joined func()
}

// Result covers the time after all clients had joined. Bytes are the messages' payload.
type Result struct {
	Clients               int     `json:"clients"`
	Seconds               float64 `json:"seconds"`
	BytesPerClientSecond  float64 `json:"bytes_per_client_second"`
	PushesPerClientSecond float64 `json:"pushes_per_client_second"`
	// OnTime is the share of the pushes that were due which came before the next one was.
	OnTime float64 `json:"on_time"`
	// The lags are in milliseconds behind the quickest push of the run, given its scene time.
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
	life, stop := context.WithCancel(ctx)
	defer stop()

	origin, members := time.Now(), make([]*member, options.Clients)
	joins, failed := errgroup.WithContext(life)
	joins.SetLimit(joining)
	for i := 0; i < len(members) && failed.Err() == nil; i++ {
		members[i] = &member{options: &options, number: i + 1, origin: origin}
		joins.Go(func() error {
			joined := make(chan error, 1)
			running.Go(func() { members[i].run(life, addresses[i%len(addresses)], joined) })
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
	return summarise(members, from, until), nil
}

func summarise(members []*member, from, until float64) Result {
	result := Result{Clients: len(members), Seconds: until - from}
	quickest, bytes := math.Inf(1), 0
	var lags []float64
	for _, m := range members {
		for _, a := range m.arrivals {
			quickest = min(quickest, a.at-a.sceneTime)
			if a.at > from && a.at <= until {
				lags, bytes = append(lags, a.at-a.sceneTime), bytes+a.bytes
			}
		}
		if m.dropped != nil {
			result.Dropped, result.FirstDrop = result.Dropped+1, cmp.Or(result.FirstDrop, dial.Explain(m.dropped))
		}
	}
	if len(lags) == 0 {
		return result
	}
	slices.Sort(lags)
	each, interval := float64(len(members))*result.Seconds, members[0].interval
	onTime, _ := slices.BinarySearch(lags, quickest+interval)
	// A push that never came was not on time.
	due := max(len(lags), len(members)*int(result.Seconds/interval-1))
	result.BytesPerClientSecond, result.PushesPerClientSecond = math.Round(float64(bytes)/each), round(float64(len(lags))/each, 2)
	result.OnTime = round(float64(onTime)/float64(due), 4)
	result.MedianLag, result.P99Lag = round(1000*(lags[len(lags)/2]-quickest), 1), round(1000*(lags[len(lags)*99/100]-quickest), 1)
	result.Seconds = round(result.Seconds, 2)
	return result
}

func round(x float64, places int) float64 {
	return math.Round(x*math.Pow10(places)) / math.Pow10(places)
}
