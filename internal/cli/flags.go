package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/parameter"
)

// A flag is kept as the text that the user typed, so no number passes through float64.
type flag = parameter.Parameter

// The flags that give or change a problem.
var (
	fFlag     = flag{Flag: "f", Usage: "the `FORMULA` to minimise, in x, x1..xn or the names of --x0"}
	x0Flag    = flag{Flag: "x0", Usage: "the `START`: A,B,.. or with names b1=A,b2=B,.. or a saved result"}
	xstarFlag = flag{Flag: "xstar", Usage: "the minimiser `A,B,..`, if it is known"}
)

var timeoutFlag = flag{Flag: "timeout", Usage: "stop after this `TIME`, such as 30s or 5m, with what was reached"}

// addFlags adds flags to a command, except those whose names it has already. The help lists them in this order.
func addFlags(cmd *cobra.Command, flags ...flag) {
	set := cmd.Flags()
	set.SortFlags = false
	for _, f := range flags {
		switch {
		case set.Lookup(f.Flag) != nil:
		case f.Switch:
			set.Bool(f.Flag, false, f.Help())
		default:
			set.String(f.Flag, "", f.Help())
			if f.Choices != nil {
				// This fails only for an unknown or repeated flag, and both are ruled out above.
				_ = cmd.RegisterFlagCompletionFunc(f.Flag,
					cobra.FixedCompletions(f.Choices, cobra.ShellCompDirectiveNoFileComp))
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

func (r *flagReader) given(f flag) bool { return r.cmd.Flags().Changed(f.Flag) }

// fail notes that the value of a flag is bad, unless err is nil.
func (r *flagReader) fail(f flag, err error) {
	if r.err == nil && err != nil {
		r.err = fmt.Errorf("--%s: %w", f.Flag, err)
	}
}

func (r *flagReader) text(f flag) string {
	if !r.given(f) {
		return ""
	}
	return r.cmd.Flags().Lookup(f.Flag).Value.String()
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

// parseList returns the items of a flag as parse reads them, or those of its default.
func parseList[T any](r *flagReader, f flag, separator string, parse func(string) (T, error)) []T {
	text := f.Default
	if r.given(f) {
		text = r.text(f)
	} else if text == "" {
		return nil
	}
	items := strings.Split(text, separator)
	list, err := num.Collect(len(items), func(i int) (T, error) { return parse(strings.TrimSpace(items[i])) })
	r.fail(f, err)
	return list
}

// integer reads a whole number that is at least least.
func (r *flagReader) integer(f flag, least int) int {
	return parseFlag(r, f, func(text string) (int, error) { return numeral.Integer(text, least) })
}

// onlyWith refuses flags that would be ignored because a choice was not made.
func (r *flagReader) onlyWith(chosen bool, choice string, flags ...flag) {
	for _, f := range flags {
		if !chosen && r.given(f) {
			r.fail(f, fmt.Errorf("it needs %s", choice))
		}
	}
}

// choice returns the index of the value among the flag's choices. The first is the default.
func (r *flagReader) choice(f flag) int {
	return parseFlag(r, f, func(text string) (int, error) {
		if i := slices.Index(f.Choices, strings.ToLower(text)); i >= 0 {
			return i, nil
		}
		return 0, fmt.Errorf("expected %s, not %q", either(f.Choices), text)
	})
}

// either lists words as "a, b or c".
func either(words []string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " or " + words[len(words)-1]
}
