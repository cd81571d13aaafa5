package capture

import (
	"errors"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/format/imu"
	"github.com/kiseki-mr/kiseki/tracker"
)

func TestAFaultOfTheIMUNamesItsColumns(t *testing.T) {
	log := &imu.Log{Name: "imu.csv"}
	for fault, columns := range map[tracker.IMUFault]string{tracker.IMUWrongTurns: "wx, wy and wz", tracker.IMUWrongGravity: "ax, ay and az"} {
		got, ok := errors.AsType[*fileerr.Error](errors.Join(imuWarnings(log, tracker.Sensors{IMUFault: fault})...))
		if !ok || got.File != log.Name || !strings.Contains(got.Remedy, columns) {
			t.Errorf("fault %d gives %v", fault, got)
		}
	}
	if warnings := imuWarnings(log, tracker.Sensors{IMUUsed: true}); warnings != nil {
		t.Errorf("a sound IMU gives %v", warnings)
	}
}
