package table

import "github.com/kiseki-mr/kiseki/internal/format/fileerr"

// These are the names under which an error lists the [Options] that would settle it. The studio's page
// and its settings file use the same names.
const (
	optionBody       = "body"
	optionColumns    = "columns"
	optionUnit       = "unit"
	optionTimeUnit   = "timeUnit"
	optionRate       = "rate"
	optionAngleUnit  = "angleUnit"
	optionEuler      = "euler"
	optionQuaternion = "quaternion"
	optionDecimal    = "decimal"
)

// Remedies that several errors share.
const (
	columnsRemedy = "name them in order, as in --columns t,x,y,z,qx,qy,qz,qw (with - for one to skip)"
	lineRemedy    = "mend or remove the line"
)

// fault returns an error about the table as a whole. The caller of [Read] adds the file's name.
func fault(format string, values ...any) *fileerr.Error { return faultAt(0, format, values...) }

// faultAt returns an error about one line, counted from 1.
func faultAt(line int, format string, values ...any) *fileerr.Error {
	return fileerr.At("", line, format, values...)
}
