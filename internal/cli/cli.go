// Package cli is the command line of crease. Each command has a file of its own and a place in rootCommand.
package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/crease-opt/crease/internal/core/num"
)

// The exit statuses.
const (
	exitOK       = 0
	exitNotMet   = 1
	exitBadInput = 2
)

// errNotMet is what a command returns after it has reported a run that did not converge, confirm or
// pass: nothing more is printed. Any error but this and that of notMet is bad input.
var errNotMet = errors.New("the goal was not met")

// metIf returns errNotMet unless the goal was met.
func metIf(met bool) error {
	if met {
		return nil
	}
	return errNotMet
}

// notMet returns an error that prints a message and exits with status 1.
func notMet(format string, args ...any) error { return unmetError{fmt.Errorf(format, args...)} }

type unmetError struct{ error }

// Run runs the command line args, without the program's name, and returns the exit status.
func Run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	out := &checkedWriter{w: stdout}
	root := rootCommand()
	root.SetArgs(append([]string{}, args...)) // cobra reads os.Args in place of nil
	root.SetIn(stdin)
	root.SetOut(out)
	root.SetErr(stderr)
	refuseUnknownTopics(root)
	err := root.ExecuteContext(ctx)
	if failure := out.failure(); failure != nil {
		err = failure
	}
	switch {
	case err == nil:
		return exitOK
	case errors.Is(err, errNotMet):
		return exitNotMet
	}
	_, _ = fmt.Fprintln(stderr, "crease:", message(err)) // there is nowhere left to report a failure
	if _, ok := errors.AsType[unmetError](err); ok {
		return exitNotMet
	}
	return exitBadInput
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "crease",
		Short: "Minimise nonsmooth functions with Taylor models of any order, at any precision",
		Long: `crease minimises nonsmooth functions with Taylor models of any order, at any precision.

Exit status: 0 converged, confirmed, proved or passed; 1 ran, but was not; 2 bad input or output.`,
		Example: `  crease verify ex61
  crease solve --f 'max(exp(x), 2-x)' --x0 3`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(flagError)
	root.SetUsageFunc(writeUsage)
	root.AddCommand(verifyCommand(), solveCommand(), proveCommand(), taylorCommand(), goldenCommand(), checkCommand(),
		exportCommand(), oracleCommand(), orderCommand(), studyCommand(), compareCommand(), problemsCommand(),
		argumentsCommand())
	return root
}

// refuseUnknownTopics makes cobra's own commands fail on a word that they do not know, where they would print help.
// The completion command keeps the writer that root has at this time.
func refuseUnknownTopics(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "help":
			cmd.Args = func(_ *cobra.Command, args []string) error {
				topic, rest, err := root.Find(args)
				return cmp.Or(err, cobra.NoArgs(topic, rest))
			}
		case "completion":
			shells := either(num.Map(cmd.Commands(), (*cobra.Command).Name))
			cmd.Args = cobra.ArbitraryArgs
			cmd.RunE = func(cmd *cobra.Command, args []string) error {
				if len(args) > 0 {
					return fmt.Errorf("unknown shell %q: use %s", args[0], shells)
				}
				return cmd.Help()
			}
		}
	}
}

// version is that of the module, which the go command takes from the repository's tag or commit.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// checkedWriter keeps the first write error, so that no command has to check its printing.
type checkedWriter struct {
	w   io.Writer
	err error
}

func (c *checkedWriter) Write(p []byte) (int, error) {
	if c.err == nil {
		_, c.err = c.w.Write(p)
	}
	return len(p), nil
}

// failure returns the write error. A closed pipe is none: its reader has seen enough.
func (c *checkedWriter) failure() error {
	err := c.err
	if err == nil || errors.Is(err, syscall.EPIPE) {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write to standard output: %w", err)
}
