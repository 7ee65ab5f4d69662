package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/crease-opt/crease/internal/core/numeral/spelling"
	"github.com/crease-opt/crease/internal/table"
)

// problemHelp explains PROBLEM in the help of each command that takes one.
const problemHelp = `PROBLEM is a name from "crease problems", a TOML problem file ("-" for standard input), a golden
file, or the flags --f and --x0. Flags override a problem's own settings. Any number may be a
formula, like 1/3.`

// writeUsage differs from cobra's own in wrapping the flags to the width of the tables.
func writeUsage(cmd *cobra.Command) error {
	var b strings.Builder
	if cmd.HasAvailableSubCommands() {
		fmt.Fprintf(&b, "Usage:\n  %s COMMAND [flags]\n\nCommands:\n", cmd.CommandPath())
		for _, sub := range cmd.Commands() {
			if sub.IsAvailableCommand() {
				fmt.Fprintf(&b, "  %-*s %s\n", sub.NamePadding(), sub.Name(), sub.Short)
			}
		}
	} else {
		fmt.Fprintf(&b, "Usage:\n  %s\n", cmd.UseLine())
	}
	if cmd.HasExample() {
		fmt.Fprintf(&b, "\nExamples:\n%s\n", cmd.Example)
	}
	everyday, hasMethods := &cobra.Command{}, false
	everyday.Flags().SortFlags = false
	cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
		if _, own := f.Annotations[ofMethods]; own {
			hasMethods = true
		} else {
			everyday.Flags().AddFlag(f)
		}
	})
	fmt.Fprintf(&b, "\nFlags:\n%s", everyday.Flags().FlagUsagesWrapped(table.Width))
	if hasMethods {
		b.WriteString(methodsUsage(cmd))
	}
	cmd.Print(b.String())
	return nil
}

// methodsUsage lists the flags of the methods that the command line names, or else those of the default.
func methodsUsage(cmd *cobra.Command) string {
	const all = "all"
	choosing := methodFlag
	if cmd.Flags().Lookup(choosing.Flag) == nil {
		choosing = methodsFlag
	}
	var b strings.Builder
	typed := strings.ToLower(cmp.Or(readFlags(cmd).text(choosing), defaultMethod))
	named := strings.FieldsFunc(typed, func(r rune) bool { return strings.ContainsRune(",: ", r) })
	for _, m := range methods {
		if own := (&cobra.Command{}); typed == all || slices.Contains(named, m.name) {
			addFlags(own, m.ownFlags()...)
			fmt.Fprintf(&b, "\nFlags of the method %s:\n%s", m.name, own.Flags().FlagUsagesWrapped(table.Width))
		}
	}
	if typed != all {
		fmt.Fprintf(&b, "\nFor the flags of another method: %s --%s METHOD --help, or --%[2]s all --help.\n",
			cmd.CommandPath(), choosing.Flag)
	}
	return b.String()
}

// flagError adds the likely remedy to an error from parsing the flags.
func flagError(cmd *cobra.Command, err error) error {
	remedy := "see " + cmd.CommandPath() + " --help"
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return fmt.Errorf("%w; %s", err, remedy)
	}
	name, dashes := unknown.GetSpecifiedName(), "--"
	if short := unknown.GetSpecifiedShortnames(); short != "" {
		name, dashes = short, "-"
	}
	if dashes == "-" && strings.ContainsAny(name[:1], "0123456789.") {
		return fmt.Errorf("-%s belongs to no flag; write a list with commas and no spaces, as in --x0 1,-2", name)
	}
	stem, _, _ := strings.Cut(name, "=")
	var known []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { known = append(known, f.Name) })
	if best := spelling.Nearest(stem, known, 1+len(stem)/4); best != "" {
		remedy = "did you mean --" + best + "?"
	}
	return fmt.Errorf("unknown flag %s%s; %s", dashes, name, remedy)
}

// message returns the text of an error, with no control characters and no more than can be read.
// An error may quote the user's input, which can be of any length.
func message(err error) string {
	const longest = 1000
	text := []rune(strings.TrimSpace(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' {
			return ' '
		}
		return r
	}, err.Error())))
	if len(text) > longest {
		return string(text[:longest/2]) + " ... " + string(text[len(text)-longest/2:])
	}
	return string(text)
}
