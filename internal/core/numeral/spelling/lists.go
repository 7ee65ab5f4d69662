package spelling

import (
	"slices"
	"strings"
)

func nesting(c byte) int {
	switch c {
	case '[', '{', '(':
		return 1
	case ']', '}', ')':
		return -1
	}
	return 0
}

// IsEnclosed reports whether s begins with a bracket that its last character closes.
func IsEnclosed(s string) bool {
	depth := 0
	for i := range len(s) {
		if depth += nesting(s[i]); depth <= 0 {
			return i == len(s)-1 && slices.Contains([]string{"[]", "{}", "()"}, s[:1]+s[i:])
		}
	}
	return false
}

// Split splits s at each separator that is in no bracket, and trims the parts. An empty last
// part is dropped, and with spaces as separators every empty part.
func Split(s string, separator byte) []string {
	var parts []string
	depth, from := 0, 0
	for i := range len(s) + 1 {
		if i < len(s) {
			if depth += nesting(s[i]); depth != 0 || s[i] != separator {
				continue
			}
		}
		if part := strings.TrimSpace(s[from:i]); part != "" || i < len(s) && separator != ' ' {
			parts = append(parts, part)
		}
		from = i + 1
	}
	return parts
}
