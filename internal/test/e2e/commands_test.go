//go:build linux && !race

package e2e

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestHeavyNewAndCheck(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "garden")
	run(t, "mrserver", "new", dir)
	if out := run(t, "mrserver", "check", dir, "--for", "1m"); !strings.Contains(out, "garden: ok for 1m") {
		t.Error(out)
	}
	const mine = "scene.after(30, function()\n  scene.spawn{ colour = 'red' }\nend)"
	main := write(t, dir, "main.lua", mine)
	fails(t, "exists already", "mrserver", "new", dir)
	fails(t, "name is empty", "mrserver", "new", "")
	run(t, "mrserver", "check", main, "--for", "20s")
	fails(t, "main.lua:2:", "mrserver", "check", main, "--for", "40s")
}

func TestHeavyTheDemoIsServedWithNoArgument(t *testing.T) {
	t.Parallel()
	s := serve(t)
	if out := run(t, "mrclient", "watch", s.grpc, "--scene", "demo", "--for", "100ms"); !strings.Contains(out, "objects") {
		t.Error(out)
	}
	var result struct {
		Clients int
		Bytes   float64 `json:"bytes_per_client_second"`
	}
	// A busy machine may let a short run pass with no push.
	until(t, "the load tool counted bytes", func() bool {
		must(t, json.Unmarshal([]byte(run(t, "mrclient", "load", s.grpc, "--scene", "demo", "--clients", "5", "--walk", "--for", "500ms", "--json")), &result))
		return result.Clients == 5 && result.Bytes > 0
	})
	fails(t, `"demo"`, "mrclient", "watch", s.grpc, "--scene", "attic")
	fails(t, "choose another HOST:PORT with --grpc", "mrserver", "--grpc", s.grpc, "--http", "127.0.0.1:0")
	s.stop(t)
}

func TestHeavyLANNeedsTLSAndATokenAndKeepsItsKeys(t *testing.T) {
	t.Parallel()
	keys, script := t.TempDir(), write(t, t.TempDir(), "room.lua", counter)
	s := serve(t, script, "--lan", "--keys", keys)
	authority, watch := s.printed("certificate"), []string{"watch", s.grpc, "--for", "1ms"}
	if address := s.printed("tablets"); !strings.HasPrefix(address, "https://") || !strings.HasSuffix(address, "token="+s.printed("token")) || !strings.Contains(s.out.String(), "█") {
		t.Errorf("it printed %s", s.out)
	}
	run(t, "mrclient", append(watch, "--ca", authority, "--token", s.printed("token"))...)
	fails(t, "needs a token", "mrclient", append(watch, "--ca", authority)...)
	fails(t, "TLS", "mrclient", append(watch, "--token", s.printed("token"))...)
	fails(t, "not trusted", "mrclient", append(watch, "--tls", "--token", s.printed("token"))...)

	certificate := filepath.Join(keys, "server.pem")
	before, err := os.ReadFile(certificate)
	must(t, err)
	s.stop(t)
	token := run(t, "mrserver", "token", "--keys", keys, "--role", "watch", "--scene", "room")
	for _, args := range [][]string{{"--lan"}, {"--tls-cert", certificate, "--tls-key", certificate, "--require-token"}} {
		s = serve(t, append(args, script, "--keys", keys)...)
		run(t, "mrclient", "watch", s.grpc, "--for", "1ms", "--ca", authority, "--token", token)
	}
	if after, _ := os.ReadFile(certificate); string(after) != string(before) {
		t.Error("the certificate was replaced")
	}
}
