package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"unicode"

	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/output"
	"github.com/crease-opt/crease/internal/table"
	"github.com/crease-opt/crease/verify/golden"
)

type goldenSummary struct {
	Schema int           `json:"schema"`
	Files  []goldenEntry `json:"files"`
}

type goldenEntry struct {
	Problem string  `json:"problem"`
	File    *string `json:"file"`
	F       *string `json:"f"`
	Unique  *bool   `json:"unique"`
	Proved  *bool   `json:"proved"`
	Error   string  `json:"error,omitempty"`
}

func newGoldenEntry(j goldenJob, file *golden.File, err error) goldenEntry {
	if err != nil {
		return goldenEntry{Problem: problemTitle(j.problem), Error: err.Error()}
	}
	s := &file.Solution
	return goldenEntry{problemTitle(j.problem), &j.path, &s.F, &s.Unique, s.Proved, ""}
}

// goldenFileName makes a name that is safe on every system, whatever the problem is called.
func goldenFileName(name string) string {
	const longest = 60 // characters, of up to four bytes
	words := strings.FieldsFunc(strings.ToLower(name),
		func(r rune) bool { return !unicode.In(r, unicode.L, unicode.Nd) })
	return fmt.Sprintf("%.*s.json", longest, cmp.Or(strings.Join(words, "-"), "problem"))
}

// placeGoldenFiles gives each job its path, and makes sure that all can be written.
func placeGoldenFiles(jobs []goldenJob, folder string) error {
	if folder == "" || isStdout(folder) {
		return errors.New("several problems go to a folder; name it with -o")
	}
	owners := map[string]string{}
	for i, j := range jobs {
		path := filepath.Join(folder, goldenFileName(j.problem.Name))
		if owner, taken := owners[path]; taken {
			return fmt.Errorf("%s and %s would both go to %s; give them different names",
				owner, problemTitle(j.problem), path)
		}
		jobs[i].path, owners[path] = path, problemTitle(j.problem)
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return fmt.Errorf("cannot make the folder: %w", err)
	}
	for _, j := range jobs {
		if err := output.Check(j.path); err != nil {
			return err
		}
	}
	return nil
}

// writeGoldenFolder makes all the files that it can: one problem that fails does not end the others.
func writeGoldenFolder(ctx context.Context, out *report, jobs []goldenJob, folder string) error {
	if err := placeGoldenFiles(jobs, folder); err != nil {
		return err
	}
	entries, errs := num.Parallel(len(jobs), runtime.GOMAXPROCS(0), func(i int) (goldenEntry, error) {
		file, _, err := jobs[i].make(ctx, out)
		return newGoldenEntry(jobs[i], file, err), err
	})
	if out.json {
		_ = out.writeJSON(goldenSummary{schemaVersion, entries}) // Run reports a failed write
	} else {
		out.writeTables(goldenFolderTable(entries, folder))
	}
	for i, err := range errs {
		if err != nil && !goldenNotMet(err) {
			return fmt.Errorf("%s: %w", entries[i].Problem, err)
		}
	}
	return metIf(cmp.Or(errs...) == nil)
}

func goldenFolderTable(entries []goldenEntry, folder string) *table.Table {
	t := table.New(table.Left("problem"), table.Left("file"), table.Right("f"), table.Left("x unique"),
		table.Left("proved"))
	for _, e := range entries {
		if e.File == nil {
			t.Add(e.Problem, "not written")
			t.Notes = append(t.Notes, e.Problem+": "+e.Error+".")
			continue
		}
		t.Add(e.Problem, filepath.Base(*e.File), shortened(*e.F), yesOrNo(*e.Unique), yesOrNo(*e.Proved))
	}
	t.Title = fmt.Sprint(len(entries)-len(t.Notes), " of ", count(len(entries), "golden file"), " written to ", folder)
	return t
}
