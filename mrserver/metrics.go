package mrserver

import (
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/kiseki-mr/kiseki/internal/server/cluster"
	"github.com/kiseki-mr/kiseki/internal/server/hub"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
)

// metrics holds the server's Prometheus metrics, which docs/operations.md lists.
type metrics struct {
	registry *prometheus.Registry
	refusals *prometheus.CounterVec
}

func newMetrics() *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return &metrics{registry, promauto.With(registry).NewCounterVec(prometheus.CounterOpts{
		Name: "kiseki_refusals_total", Help: "Requests that were refused, by gRPC code.",
	}, []string{"code"})}
}

func (m *metrics) handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{})
}

// forScene returns a factory whose metrics carry the scene's name as a label.
func (m *metrics) forScene(scene string) promauto.Factory {
	return promauto.With(prometheus.WrapRegistererWith(prometheus.Labels{"scene": scene}, m.registry))
}

func boolToInt(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

// addCluster registers the metrics that a scene has only in a cluster.
func (m *metrics) addCluster(name string, scene *cluster.Scene) {
	flag := func(metric, help string, holds func(cluster.Info) bool) {
		m.forScene(name).NewGaugeFunc(prometheus.GaugeOpts{Name: metric, Help: help}, func() float64 { return float64(boolToInt(holds(scene.Info()))) })
	}
	flag("kiseki_scene_owned", "1 while the scene runs on this node.", func(i cluster.Info) bool { return i.Here })
	flag("kiseki_scene_differs", "1 while this node's files are not those of the node that runs the scene.", func(i cluster.Info) bool { return i.Differs })
}

type sceneMetrics struct {
	step, lag     prometheus.Histogram
	bytes, errors prometheus.Counter
}

// addScene registers a scene's metrics, and returns those that the server must update itself.
func (m *metrics) addScene(name string, clients *hub.Hub) sceneMetrics {
	add := m.forScene(name)
	gauge := func(name, help string, read func(hub.Info) int) {
		add.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 { return float64(read(clients.Info())) })
	}
	gauge("kiseki_clients", "Clients that watch the scene through this server.", func(i hub.Info) int { return i.Clients })
	gauge("kiseki_objects", "Objects in the scene.", func(i hub.Info) int { return i.Objects })
	gauge("kiseki_scene_stopped", "1 while the scene's script does not run.", func(i hub.Info) int { return boolToInt(i.Status.GetStopped()) })
	add.NewCounterFunc(prometheus.CounterOpts{
		Name: "kiseki_stalls_total", Help: "Times that a client fell so far behind that its pushes were dropped.",
	}, func() float64 { return float64(clients.Info().Stalls) })
	return sceneMetrics{
		step: add.NewHistogram(prometheus.HistogramOpts{
			Name: "kiseki_step_seconds", Help: "Time taken by one step, and by fitting keys where a push follows it.",
			Buckets: []float64{0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.0167, 0.05, 0.1, 1},
		}),
		lag: add.NewHistogram(prometheus.HistogramOpts{
			Name: "kiseki_push_lag_seconds", Help: "Time from when a push was due until it was handed to a client's connection.",
			Buckets: []float64{0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1},
		}),
		bytes:  add.NewCounter(prometheus.CounterOpts{Name: "kiseki_sent_bytes_total", Help: "Payload of the pushes to all clients."}),
		errors: add.NewCounter(prometheus.CounterOpts{Name: "kiseki_script_errors_total", Help: "Errors of the scene's script."}),
	}
}

func (m sceneMetrics) observe(frame *seam.Frame) {
	for _, seconds := range frame.GetStepSeconds() {
		m.step.Observe(float64(seconds))
	}
	m.errors.Add(float64(len(frame.GetErrors())))
}

func (m sceneMetrics) sent(push hub.Push) {
	m.bytes.Add(float64(len(push.Data)))
	m.lag.Observe(time.Since(push.Due).Seconds())
}
