package cli

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/crease-opt/crease/expr"
)

// A flag is kept as the text that the user typed, so no number passes through float64.
type flag struct {
	name    string
	usage   string   // a word in backquotes stands for the value in the help
	choices []string // offered by shell completion, and checked by flagReader.choice
	boolean bool     // takes no value
}

// The flags that give or change a problem.
var (
	fFlag     = flag{name: "f", usage: "the `FORMULA` to minimise, in x or x1..xn"}
	x0Flag    = flag{name: "x0", usage: "the start point `A,B,..`"}
	xstarFlag = flag{name: "xstar", usage: "the minimiser `A,B,..`, if it is known"}
	hFlag     = flag{name: "h", usage: "a convex `TERM` added to f, such as 'l1(0.5)'"}
)

// The flags that every method takes.
var (
	tolFlag       = flag{name: "tol", usage: "the `DISTANCE` to the minimiser to reach (default 1e-100)"}
	precisionFlag = flag{name: "precision", usage: "fix the working precision, in `DIGITS` or as 53bit (default automatic)"}
	maxCallsFlag  = flag{name: "max-calls", usage: "stop a run after `N` oracle calls (default 1000000)"}
	maxStepsFlag  = flag{name: "max-steps", usage: "stop a run after `N` steps (default 100000)"}
	timeoutFlag   = flag{name: "timeout", usage: "stop after this `TIME`, such as 30s or 5m, and report what was reached"}
)

// saying returns the flag with another line of help.
func (f flag) saying(usage string) flag {
	f.usage = usage
	return f
}

// addFlags adds flags to a command, except those whose names it has already. The help lists them in this order.
func addFlags(cmd *cobra.Command, flags ...flag) {
	set := cmd.Flags()
	set.SortFlags = false
	for _, f := range flags {
		switch {
		case set.Lookup(f.name) != nil:
		case f.boolean:
			set.Bool(f.name, false, f.usage)
		default:
			set.String(f.name, "", f.usage)
			if f.choices != nil {
				// This fails only for an unknown or repeated flag, and both are ruled out above.
				_ = cmd.RegisterFlagCompletionFunc(f.name, cobra.FixedCompletions(f.choices, cobra.ShellCompDirectiveNoFileComp))
			}
		}
	}
}

// flagReader reads typed values from a command's flags, and keeps the first error. A flag that
// was not given, or that the command does not have, reads as the zero value.
type flagReader struct {
	cmd *cobra.Command
	err error
}

func readFlags(cmd *cobra.Command) *flagReader { return &flagReader{cmd: cmd} }

func (r *flagReader) given(f flag) bool { return r.cmd.Flags().Changed(f.name) }

// fail notes that the value of a flag is bad, unless err is nil.
func (r *flagReader) fail(f flag, err error) {
	if r.err == nil && err != nil {
		r.err = fmt.Errorf("--%s: %w", f.name, err)
	}
}

func (r *flagReader) text(f flag) string {
	if !r.given(f) {
		return ""
	}
	return r.cmd.Flags().Lookup(f.name).Value.String()
}

// parseFlag returns the value of a flag as parse reads it.
func parseFlag[T any](r *flagReader, f flag, parse func(string) (T, error)) T {
	var value T
	if r.given(f) {
		var err error
		value, err = parse(r.text(f))
		r.fail(f, err)
	}
	return value
}

func (r *flagReader) boolean(f flag) bool { return r.text(f) == "true" }

func (r *flagReader) number(f flag) expr.Number { return parseFlag(r, f, expr.ParseNumber) }

// integer reads a whole number that is at least least.
func (r *flagReader) integer(f flag, least int) int {
	return parseFlag(r, f, func(text string) (int, error) {
		i, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil || i < least {
			return 0, fmt.Errorf("expected a whole number of at least %d, not %q", least, text)
		}
		return i, nil
	})
}

// choice returns the index of the value among the flag's choices. The first is the default.
func (r *flagReader) choice(f flag) int {
	return parseFlag(r, f, func(text string) (int, error) {
		if i := slices.Index(f.choices, strings.ToLower(text)); i >= 0 {
			return i, nil
		}
		return 0, fmt.Errorf("expected %s, not %q", either(f.choices), text)
	})
}

// either lists words as "a, b or c".
func either(words []string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " or " + words[len(words)-1]
}
