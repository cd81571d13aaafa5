package mrserver

import (
	_ "embed"
	"fmt"
	"html/template"
	"net/http"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	dto "github.com/prometheus/client_model/go"
	"google.golang.org/grpc/status"

	"github.com/kiseki-mr/kiseki/internal/server/cluster"
)

var (
	//go:embed pages.html
	pagesText string
	pages     = template.Must(template.New("").Parse(pagesText))
)

func servePage(w http.ResponseWriter, code int, name string, data any) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(code)
	_ = pages.ExecuteTemplate(w, name, data) // this fails only if the client has disconnected
}

func fromBrowser(r *http.Request) bool { return strings.Contains(r.Header.Get("Accept"), "text/html") }

// serveRefusal writes an error from [Server.refuse], as a page for a browser and as text for others.
func serveRefusal(w http.ResponseWriter, r *http.Request, err error) {
	code, message := httpStatus(err), status.Convert(err).Message()
	if code == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	if fromBrowser(r) {
		servePage(w, code, "refusal", strings.ToUpper(message[:1])+message[1:]+".")
	} else {
		http.Error(w, message, code)
	}
}

type statusRow struct {
	Name string
	cluster.Info
	Step, Lag, Sent string
}

func (s *Server) serveStatus(w http.ResponseWriter, r *http.Request) {
	grant, err := s.grant(r.Context())
	if err != nil {
		serveRefusal(w, r, err)
		return
	}
	var rows []statusRow
	for _, sc := range s.visible(grant) {
		sent := fmt.Sprintf("%.1f MB", read(sc.metrics.bytes).GetCounter().GetValue()/1e6)
		rows = append(rows, statusRow{sc.name, sc.info(), mean(sc.metrics.step), mean(sc.metrics.lag), sent})
	}
	servePage(w, http.StatusOK, "status", map[string]any{
		"Scenes": rows, "Up": time.Since(s.started).Round(time.Second), "Interval": s.config.Interval,
		"Clients": s.clients.Load(), "MaxClients": s.config.MaxClients,
	})
}

func read(metric prometheus.Metric) *dto.Metric {
	value := &dto.Metric{}
	_ = metric.Write(value) // counters and histograms do not fail
	return value
}

func mean(histogram prometheus.Histogram) string {
	h := read(histogram).GetHistogram()
	if h.GetSampleCount() == 0 {
		return "–"
	}
	return fmt.Sprintf("%.2f ms", 1000*h.GetSampleSum()/float64(h.GetSampleCount()))
}
