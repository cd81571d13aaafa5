// Command server measures what scenes cost on mrserver and on Colyseus. Start it with bench/server/run.
//
// It may import the public packages. Start with the list of cases in this file.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"strings"
	"time"
)

var (
	duration = flag.Duration("for", 10*time.Second, "how long to measure each case")
	handPath = flag.String("hand", "../shared/data/trajectories/tum_fr1_desk_gt.txt", "a recorded path, for the cases with hands")
)

type benchCase struct {
	name, scene      string
	clients, objects int
	// server and load are further arguments of mrserver and of mrclient load.
	server, load string
	colyseus     bool
	cluster      bool
}

var cases = []benchCase{
	{name: "reference", scene: "reference", clients: 1000, objects: 100, colyseus: true},
	{name: "reference, 50 ms", scene: "reference", clients: 1000, objects: 100, server: "--interval 50ms"},
	{name: "reference, plain", scene: "reference", clients: 100, objects: 100, load: "--plain"},
	{name: "hands", scene: "hands", clients: 1000, objects: 100, colyseus: true},
	{name: "hands, 50 ms", scene: "hands", clients: 1000, objects: 100, server: "--interval 50ms"},
	{name: "many objects", scene: "reference", clients: 100, objects: 1000, colyseus: true},
	{name: "most objects", scene: "moving", clients: 10, objects: 10_000},
	{name: "most objects, near", scene: "moving", clients: 100, objects: 10_000, load: "--near 3m --walk"},
	{name: "most objects, spinning", scene: "reference", clients: 10, objects: 10_000},
	{name: "many clients", scene: "reference", clients: 3000, objects: 100, colyseus: true},
	{name: "most clients", scene: "reference", clients: 10_000, objects: 100},
	{name: "crowd", scene: "reference", clients: 50, load: "--walk"},
	{name: "large crowd", scene: "reference", clients: 500, load: "--walk"},
	{name: "through NATS", scene: "reference", clients: 1000, objects: 100, cluster: true},
}

// cost is the result of one case, as the load tools of both servers print it in JSON.
type cost struct {
	Bytes  float64 `json:"bytes_per_client_second"`
	Cores  float64 `json:"server_cores"`
	Memory float64 `json:"server_rss_mb"`
	OnTime float64 `json:"on_time"`
	Lag    float64 `json:"lag_p99_ms"`
	Pushes float64 `json:"pushes_per_client_second"`
	// Only Colyseus's load tool reports these.
	Patches float64 `json:"patches_per_client_second"`
	Error   float64 `json:"linear_max_error_mm"`

	note string
}

func main() {
	flag.Parse()
	chosen := regexp.MustCompile(strings.Join(flag.Args(), "|"))
	fmt.Println("| Case | Objects | Clients | Server | B/s a client | Pushes/s | Cores | MB | Notes |\n| --- | --- | --- | --- | --- | --- | --- | --- | --- |")
	for _, c := range cases {
		if !chosen.MatchString(c.name) {
			continue
		}
		if _, err := os.Stat(*handPath); err != nil && c.scene == "hands" {
			log.Printf("skipping %q: name a recorded path with -hand", c.name)
			continue
		}
		c.run()
	}
}

func (c benchCase) run() {
	dir := check(os.MkdirTemp("", "kiseki-bench"))
	defer os.RemoveAll(dir)
	c.writeScene(dir)
	row := func(server string, r cost) {
		fmt.Printf("| %s | %d | %d | %s | %.0f | %.1f | %.3f | %.0f | %s |\n", c.name, c.objects, c.clients, server, r.Bytes, r.Pushes+r.Patches, r.Cores, r.Memory, r.note)
	}
	ours := c.kiseki(dir)
	row("Kiseki", ours)
	if c.colyseus {
		theirs := c.baseline(dir)
		theirs.note = fmt.Sprintf("up to %.0f mm off; Kiseki takes 1/%.1f of the bytes and %.2f of the time", theirs.Error, theirs.Bytes/ours.Bytes, ours.Cores/theirs.Cores)
		row("Colyseus", theirs)
	}
}

// A failure panics, so that the deferred calls end the servers.
func must(err error) {
	if err != nil {
		log.Panic(err)
	}
}

func check[T any](value T, err error) T {
	must(err)
	return value
}
