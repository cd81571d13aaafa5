package main

import (
	"fmt"
	"log"
	"slices"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

// startNATS runs NATS in this process, which does nothing else while a case is measured.
func startNATS(dir string) *server.Server {
	s := check(server.NewServer(&server.Options{Host: "127.0.0.1", Port: -1, JetStream: true, StoreDir: dir, NoSigs: true, NoLog: true}))
	s.Start()
	if !s.ReadyForConnections(time.Minute) {
		log.Panic("NATS did not start")
	}
	return s
}

// hop times messages of the reference scene's size from one connection to another. The pauses let
// every thread fall asleep, as it does between pushes.
func hop(url string) string {
	from, to := check(nats.Connect(url)), check(nats.Connect(url))
	defer from.Close()
	defer to.Close()
	subscription := check(to.SubscribeSync("hop"))
	must(to.Flush())
	delays := make([]time.Duration, 200)
	for i := range delays {
		time.Sleep(10 * time.Millisecond)
		sent := time.Now()
		must(from.Publish("hop", make([]byte, 250)))
		check(subscription.NextMsg(time.Minute))
		delays[i] = time.Since(sent)
	}
	slices.Sort(delays)
	return fmt.Sprintf("a hop takes %.2f ms at the median and %.2f ms at the 99th percentile", 1000*delays[100].Seconds(), 1000*delays[198].Seconds())
}
