package golden

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"math"
	"slices"
)

// checksum returns the SHA-256 of the content of a decoded file, without its own "checksum" key.
func checksum(tree map[string]any) string {
	content := maps.Clone(tree)
	delete(content, "checksum")
	return fmt.Sprintf("sha256:%x", sha256.Sum256(appendCanonical(nil, content)))
}

// appendCanonical spells a JSON value in the one way that docs/golden.md fixes for schema 1. It does
// not depend on how any JSON library prints numbers or escapes text.
func appendCanonical(out []byte, value any) []byte {
	switch value := value.(type) {
	case nil:
		return append(out, "null"...)
	case string:
		return fmt.Appendf(out, "%d:%s", len(value), value)
	case float64:
		if value == 0 {
			value = 0 // some libraries drop the sign of −0
		}
		return fmt.Appendf(out, "#%016x", math.Float64bits(value))
	case []any:
		out = append(out, '[')
		for _, item := range value {
			out = appendCanonical(out, item)
		}
		return append(out, ']')
	case map[string]any:
		out = append(out, '{')
		for _, key := range slices.Sorted(maps.Keys(value)) {
			out = appendCanonical(appendCanonical(out, key), value[key])
		}
		return append(out, '}')
	}
	return fmt.Append(out, value) // true or false
}
