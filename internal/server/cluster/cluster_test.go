package cluster

import (
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/app/access"
	"github.com/kiseki-mr/kiseki/internal/server/host"
	"github.com/kiseki-mr/kiseki/internal/server/hub"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/internal/test/testnats"
	"github.com/kiseki-mr/kiseki/internal/test/testwait"
)

var must = testwait.Must

// timeoutScale keeps a busy machine from looking like a failure. No test here waits for a timeout.
const timeoutScale = 60

func connect(t *testing.T, url string) *Node {
	n, err := Connect(Options{URL: url, TimeoutScale: timeoutScale, Log: slog.New(slog.DiscardHandler)})
	must(t, err)
	t.Cleanup(n.Close)
	return n
}

// forceLease takes a lease even if it has not expired. The holder then keeps believing that its lease is
// valid, like a node whose clock has stopped.
func forceLease(t *testing.T, n *Node) *heldLease {
	old, revision, err := n.readLease(t.Context(), "s")
	must(t, err)
	held, err := n.takeLease(t.Context(), "s", old, revision)
	must(t, err)
	held.until = time.Now().Add(time.Hour)
	return held
}

func open(t *testing.T, held *heldLease) *journal {
	j, err := held.openJournal(t.Context())
	must(t, err)
	return j
}

func stored(t *testing.T, n *Node) map[string]string {
	records, err := n.Export(t.Context(), "s")
	must(t, err)
	text := map[string]string{}
	for key, value := range records {
		text[key] = string(value)
	}
	return text
}

func TestAnOldOwnerCanNeitherWriteNorRenew(t *testing.T) {
	t.Parallel()
	url := testnats.Start(t).URL
	first := forceLease(t, connect(t, url))
	old := open(t, first)
	must(t, old.Commit(map[string][]byte{"a": []byte("1")}))
	slow, last := forceLease(t, connect(t, url)), forceLease(t, connect(t, url))
	current := open(t, last)

	_, lateOpen := slow.openJournal(t.Context())
	for what, err := range map[string]error{
		"writing": old.Commit(map[string][]byte{"a": []byte("stale")}), "renewing": first.write(t.Context(), func(*lease) {}), "opening late": lateOpen,
	} {
		if !errors.Is(err, errLeaseLost) {
			t.Errorf("%s gives %v", what, err)
		}
	}
	must(t, current.Commit(map[string][]byte{"b": []byte("2")}))
	if got := stored(t, last.node); !maps.Equal(got, map[string]string{"a": "1", "b": "2"}) {
		t.Errorf("the store has %v", got)
	}
}

func TestAJournalSpansPayloadsStaysShortAndSkipsHalfACommit(t *testing.T) {
	t.Parallel()
	n := connect(t, testnats.Start(t, func(o *server.Options) { o.MaxPayload = 2048 }).URL)
	j := open(t, forceLease(t, n))
	want := map[string]string{"large": strings.Repeat("x", 20_000), "empty": ""}
	must(t, j.Commit(map[string][]byte{"large": []byte(want["large"]), "empty": {}, "gone": {1}}))
	for i := range maxJournalMessages + 50 {
		want["n"] = fmt.Sprint(i)
		must(t, j.Commit(map[string][]byte{"n": []byte(want["n"]), "gone": nil}))
	}
	parts, err := n.split(j.subject, messageID{n.id, j.held.current().Term, 1e6}, &seam.Commit{Whole: true, Entries: seam.Entries(j.records)})
	must(t, err)
	must(t, j.write(parts[0]))

	want["after"] = "1"
	must(t, open(t, forceLease(t, n)).Commit(map[string][]byte{"after": []byte("1")}))
	info, err := n.stores.Info(t.Context())
	must(t, err)
	if got := stored(t, n); !maps.Equal(got, want) || info.State.Msgs > 100 {
		t.Errorf("%d messages hold %.20q", info.State.Msgs, got)
	}
}

// These are the messages as format 1 wrote them. Every later version must read them.
func TestFormatOneOpensAndALaterOneIsRefused(t *testing.T) {
	t.Parallel()
	n := connect(t, testnats.Start(t).URL)
	publish := func(header, data string) {
		_, err := n.js.PublishMsg(t.Context(), &nats.Msg{Subject: "kiseki.store.s", Header: nats.Header{"Kiseki-Part": {header}}, Data: []byte(data)})
		must(t, err)
	}
	publish("1 node 5 1 1/1", "\x0a\x06\x0a\x01z\x12\x019")
	publish("1 node 5 2 1/2", "\x0a\x06\x0a\x01a\x12")
	publish("1 node 5 2 2/2", "\x011\x0a\x06\x0a\x01b\x12\x012\x10\x01")
	publish("1 node 5 3 1/1", "\x0a\x03\x0a\x01b")
	if got := stored(t, n); !maps.Equal(got, map[string]string{"a": "1"}) {
		t.Errorf("the store has %v", got)
	}
	publish("2 anything", "")
	if _, err := n.Export(t.Context(), "s"); err == nil || !strings.Contains(err.Error(), "newer mrserver") {
		t.Error(err)
	}
}

// fixture is a shared scene that is not running. A test hands messages to its edge or its inputs directly,
// and so decides which are lost.
type fixture struct {
	*testing.T
	*Scene
	inbox *seam.Inbox
}

func newFixture(t *testing.T) fixture {
	t.Parallel()
	inbox := seam.NewInbox()
	n := connect(t, testnats.Start(t, func(o *server.Options) { o.MaxPayload = 1024 }).URL)
	return fixture{t, n.Share(host.Scene{Source: &seam.Source{Name: "s"}, Inbox: inbox, Log: n.options.Log}, hub.New(inbox), nil), inbox}
}

func TestALostOrStaleFrameIsNotPassedOn(t *testing.T) {
	p := newFixture(t)
	p.edge.follow(true)
	// deliver reports whether the hub then has the frame's status, and whether it asked for a full state.
	deliver := func(term, serial, step uint64, full bool, lostPart int) [2]bool {
		push := &kisekiv1.WatchResponse{Step: step, Steps: 6, Status: &kisekiv1.Status{Error: fmt.Sprint(term, serial, strings.Repeat(" ", 3000))}}
		if full {
			push.Steps, push.Welcome = 0, &kisekiv1.Welcome{StepRate: 60, Interval: 6, Tolerance: 1, Angle: 1}
		}
		parts, err := p.node.split("", messageID{"owner", term, serial}, &seam.Frame{Push: push})
		must(t, err)
		for i, part := range parts {
			part.Sub = p.edge.frames
			if i != lostPart {
				p.edge.receive(part)
			}
		}
		return [2]bool{p.edge.hub.Info().Status.GetError() == push.GetStatus().GetError(), len(p.inbox.Take()) > 0}
	}
	taken, dropped, resynced := [2]bool{true, false}, [2]bool{}, [2]bool{false, true}
	for i, c := range [][2][2]bool{
		{deliver(2, 1, 0, true, -1), taken},
		{deliver(2, 2, 6, false, -1), taken},
		{deliver(1, 9, 12, false, -1), dropped},
		// A reload's full state loses a part. The next push has the right steps, but belongs to the new
		// script, so it must be refused.
		{deliver(2, 3, 6, true, 2), dropped},
		{deliver(2, 4, 12, false, -1), resynced},
		{deliver(2, 5, 12, true, -1), taken},
	} {
		if c[0] != c[1] {
			t.Errorf("frame %d: got %v, want %v", i+1, c[0], c[1])
		}
	}
}

func TestALostBatchIsMendedByARosterAndMovingIsNoLeaving(t *testing.T) {
	p := newFixture(t)
	rosterRequests, err := p.node.conn.SubscribeSync(p.subject("rollcall") + ".a")
	must(t, err)
	d := newInputs(p.Scene)
	join := func(client string) *seam.Command { return &seam.Command{Client: client, Kind: &seam.Command_Join{}} }
	deliver := func(node string, serial uint64, roster bool, commands ...*seam.Command) {
		parts, err := p.node.split("", messageID{sender: node, serial: serial}, &seam.Batch{Commands: commands, Roster: roster})
		must(t, err)
		d.receive(parts[0])
	}
	deliver("a", 1, false, join("ann"), join("bob"), join("cy"))
	deliver("b", 1, false, join("bob"))
	deliver("a", 3, false)
	_, err = rosterRequests.NextMsg(time.Minute)
	must(t, err)
	deliver("a", 4, true, join("cy"), join("di"))
	if !maps.Equal(d.present, map[string]int{"bob": 1, "cy": 1, "di": 1}) {
		t.Errorf("present are %v", d.present)
	}
	d.edges["a"].lastHeard, d.edges["b"].lastHeard = time.Now().Add(time.Hour), time.Now().Add(-time.Hour)
	d.sweep()
	var left []string
	for _, command := range d.inbox.Take() {
		if command.GetLeave() {
			left = append(left, command.GetClient())
		}
	}
	if strings.Join(left, " ") != "ann bob" {
		t.Errorf("those who left are %q", left)
	}
}

func TestNATSWithTLSAndAPasswordOrWithoutJetStream(t *testing.T) {
	t.Parallel()
	keys := access.Keys(t.TempDir())
	certificate, err := keys.Certificate([]string{"127.0.0.1"})
	must(t, err)
	roots, err := access.Trust(keys.AuthorityFile())
	must(t, err)
	secure := testnats.Start(t, func(o *server.Options) {
		o.Username, o.Password, o.TLSConfig, o.TLSTimeout, o.AuthTimeout = "ann", "hidden", &tls.Config{Certificates: []tls.Certificate{certificate}}, 60, 60
	}).Addr().String()
	trusting := &tls.Config{RootCAs: roots}
	for says, options := range map[string]Options{
		"":              {URL: "tls://ann:hidden@" + secure, TLS: trusting},
		"Authorization": {URL: "tls://bob:hidden@" + secure, TLS: trusting},
		"certificate":   {URL: "tls://ann:hidden@" + secure},
		"invalid port":  {URL: "tls://ann:hidden@127.0.0.1:port"},
		"--jetstream":   {URL: testnats.Start(t, func(o *server.Options) { o.JetStream = false }).URL},
	} {
		options.Log, options.TimeoutScale = slog.New(slog.DiscardHandler), timeoutScale
		n, err := Connect(options)
		if err == nil {
			n.Close()
		}
		if text := fmt.Sprint(err); (err == nil) != (says == "") || !strings.Contains(text, says) || strings.Contains(text, "hidden") {
			t.Errorf("want %q, got %v", says, err)
		}
	}
}
