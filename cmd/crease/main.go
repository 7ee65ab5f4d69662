// Command crease minimises nonsmooth functions with Taylor models of any order, at any precision.
// Run "crease --help" for its commands.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	_ "github.com/crease-opt/crease/cmd/crease/internal/hugepages" // for its init
	"github.com/crease-opt/crease/internal/cli"
)

func main() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		tuneCollector()
	}
	signal.Ignore(syscall.SIGPIPE) // a closed pipe becomes a write error, which cli handles
	os.Exit(cli.Run(context.Background(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
