package cli

import (
	"strconv"

	"github.com/spf13/cobra"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/table"
	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/verify/certificate"
)

const familiesHelp = `Families come in any size: ex65:n=3, lw84:n=50,k=10,seed=1, lw85:n=50,k=40,seed=1 and
lw87:n=50,m=25,seed=1. Letter case, spaces and hyphens in a name do not matter.`

func problemsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "problems [NAME]",
		Short: "List the catalogue, or print one problem as a problem file",
		Long:  "List the catalogue of test problems, or print one as a TOML problem file to edit.\n\n" + familiesHelp,
		Example: `  crease problems
  crease problems CB2 > mine.toml`,
		ValidArgsFunction: completeProblems,
		RunE:              reporting(runProblems),
	}
	addFlags(cmd, jsonFlag, formatFlag)
	return cmd
}

type problemSummary struct {
	Name           string  `json:"name"`
	Set            string  `json:"set"`
	N              int     `json:"n"`
	PublishedValue *string `json:"published_f"`
	Source         string  `json:"source"`
	Note           string  `json:"note,omitempty"`
}

func summariseProblem(p *problems.Problem) problemSummary {
	return problemSummary{p.Name, p.Set, len(p.Start), orNull(p.PublishedValue.String()), p.Source, p.Note}
}

func listProblems(out *report) error {
	names := problems.Names()
	all, err := num.Collect(len(names), func(i int) (*problems.Problem, error) { return problems.Lookup(names[i]) })
	if err != nil {
		return err
	}
	if out.json {
		return out.writeJSON(struct {
			Schema   int              `json:"schema"`
			Problems []problemSummary `json:"problems"`
		}{schemaVersion, num.Map(all, summariseProblem)})
	}
	t := problemsTable(all...)
	t.Notes = []string{familiesHelp}
	out.writeTables(t)
	return nil
}

func problemsTable(all ...*problems.Problem) *table.Table {
	t := table.New(table.Left("name"), table.Left("set"), table.Right("n"), table.Right("published f"),
		table.Left("source"))
	for _, p := range all {
		t.Add(p.Name, shortSet(p.Set), strconv.Itoa(len(p.Start)), p.PublishedValue.String(), p.Source)
	}
	return t
}

func runProblems(cmd *cobra.Command, args []string, out *report) error {
	if len(args) == 0 {
		return listProblems(out)
	}
	p, err := loadProblem(cmd, args)
	if err != nil {
		return err
	}
	file, err := p.TOML()
	switch {
	case err != nil:
		return err
	case out.json:
		return out.writeJSON(struct {
			Schema int `json:"schema"`
			problemSummary
			Formula  *string `json:"f"`
			H        string  `json:"h,omitempty"`
			Maximise bool    `json:"maximise,omitempty"`
			certificate.Constraints
			Start     []string `json:"x0"`
			Minimiser []string `json:"xstar,omitempty"`
			File      string   `json:"toml"`
		}{schemaVersion, summariseProblem(p), orNull(p.Formula), p.H, p.Maximise,
			certificate.Texts(expr.Constraints{Lower: p.Lower, Upper: p.Upper, SubjectTo: p.SubjectTo}),
			numeral.Texts(p.Start), numeral.Texts(p.Minimiser), string(file)})
	case readFlags(out.cmd).given(formatFlag):
		out.writeTables(problemsTable(p))
	default:
		out.cmd.Print(string(file))
	}
	return nil
}

// shortSet returns the name of a set that fits a table.
func shortSet(set string) string { return word(set == "hock-schittkowski", "hs", set) }
