package tracker

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/format/text"
)

// load parses the file at path, and names it in any error.
func load[T any](path string, parse func([]byte) (T, error)) (value T, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return value, err
	}
	value, err = parse(data)
	return value, fileerr.In(path, err)
}

// plainText returns data as UTF-8 without a byte-order mark. Bytes that are not valid UTF-8 are replaced
// and not refused, because only names and comments can contain them.
func plainText(data []byte) []byte {
	return bytes.ToValidUTF8(text.Decode(data), []byte("\uFFFD"))
}

// unmarshalJSON is like json.Unmarshal, but its errors give the line.
func unmarshalJSON(data []byte, into any) error {
	err := json.Unmarshal(data, into)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		line := text.LineAt(data, syntax.Offset)
		return fileerr.OnLine(line, fmt.Errorf("line %d is not valid JSON: %w", line, err))
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		if mismatch.Field == "" {
			return fmt.Errorf("the file holds a JSON %s, where an object in braces belongs", mismatch.Value)
		}
		return fileerr.At("", text.LineAt(data, mismatch.Offset), "%q cannot hold a JSON %s", strings.ToLower(mismatch.Field), mismatch.Value)
	}
	return err
}
