// Command crease minimises nonsmooth functions with Taylor models of any order, at any precision.
// Run "crease --help" for its commands.
package main

import (
	"context"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	_ "github.com/crease-opt/crease/cmd/crease/internal/hugepages" // for its init
	"github.com/crease-opt/crease/internal/cli"
)

// big.Float arithmetic makes much short-lived garbage beside a small live heap. So the heap may grow
// to five times what is live, and the collector works harder only as it nears 1 GB.
const (
	gcPercent       = 400
	softMemoryLimit = 850 << 20
)

func main() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(gcPercent)
		debug.SetMemoryLimit(softMemoryLimit)
	}
	signal.Ignore(syscall.SIGPIPE) // a closed pipe becomes a write error, which cli handles
	os.Exit(cli.Run(context.Background(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
