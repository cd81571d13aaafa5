package mrserver_test

import (
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/kiseki-mr/kiseki/mrclient"
	"github.com/kiseki-mr/kiseki/mrserver"
)

func TestMetricsAndTheStatusPageShowASceneAndKeepItsTextAsText(t *testing.T) {
	t.Parallel()
	s := alone(t, room(t, `scene.spawn{}; scene.on_join(function(client) print("\27[2J" .. client.name); error("<b>no</b>") end)`))
	s.join(t, mrclient.Options{Name: "ann"}).isShown("<b>no</b>")
	for _, metric := range []string{"clients", "objects", "script_errors_total", "sent_bytes_total", "step_seconds_count", "push_lag_seconds_count"} {
		until(t, metric+" rose", func() bool {
			_, metrics := s.get(t, "/metrics")
			return regexp.MustCompile(`kiseki_` + metric + `\{scene="room"\} [1-9]`).MatchString(metrics)
		})
	}
	if _, page := s.get(t, "/status"); !strings.Contains(page, "&lt;b&gt;no") || strings.Contains(page, "<b>") {
		t.Errorf("the page is %s", page)
	}
	if log := s.log.String(); !strings.Contains(log, `\x1b[2Jann`) || strings.Contains(log, "\x1b") {
		t.Errorf("the log is %q", log)
	}
}

func TestSettingsAreCheckedAtTheStart(t *testing.T) {
	t.Parallel()
	for says, config := range map[string]mrserver.Config{
		"does not exist":         {Scenes: []string{"nowhere.lua"}},
		"holds no scene":         {Scenes: []string{t.TempDir()}},
		"would both be":          {Scenes: append(room(t, "").Scenes, room(t, "").Scenes...)},
		"out of range":           {Interval: time.Millisecond},
		"ChildMain":              {SceneMemory: 1 << 30},
		"at least 32 bytes":      {TokenSecret: []byte("secret")},
		"is not an origin":       {AllowOrigins: []string{"https://example.test/"}},
		"one host and no path":   {AllowOrigins: []string{"https://*.example.test"}},
		"the usual port":         {AllowOrigins: []string{"https://example.test:443"}},
		"no scheme or port":      {AllowHosts: []string{"::1", "example.test:8443"}},
		"no URL":                 {NATS: mrserver.NATS{Credentials: "ann.creds"}},
		"cannot connect to NATS": {NATS: mrserver.NATS{URL: "nats://ann:hidden@" + refusingAddress(t)}},
	} {
		if _, err := mrserver.New(config); err == nil || !strings.Contains(err.Error(), says) || strings.Contains(err.Error(), "hidden") {
			t.Errorf("want %q, got %v", says, err)
		}
	}
}

func TestAStoreThatIsInUseIsRefused(t *testing.T) {
	t.Parallel()
	// The fake clock skips the second for which the server waits for the file's lock.
	synctest.Test(t, func(t *testing.T) {
		config := room(t, "")
		config.DataDir = t.TempDir()
		inMemory(t, config)
		if _, err := mrserver.New(config); err == nil || !strings.Contains(err.Error(), "is in use") {
			t.Errorf("a second server gets %v", err)
		}
	})
}

func TestASceneThatIsNamedTwiceRunsOnce(t *testing.T) {
	t.Parallel()
	config := room(t, "")
	config.Scenes = append(config.Scenes, config.Scenes[0]+"/main.lua", config.Scenes[0]+"/..")
	server, err := mrserver.New(config)
	must(t, err)
	must(t, server.Close())
	if names := server.Scenes(); len(names) != 1 {
		t.Errorf("it has the scenes %q", names)
	}
}
