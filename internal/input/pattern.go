package input

import (
	"regexp"
	"sync"
)

// lazily compiles a pattern when it is first needed, so that commands that read no file do not pay for it.
func lazily(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}
