// Package problems holds a catalogue of test problems, and reads and writes problem files in TOML.
//
// [Names] lists the catalogue and [Lookup] returns one entry. [Parse] reads a problem file, whose
// format docs/files.md describes.
package problems

import (
	"fmt"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/ppg"
)

// Problem is a function to minimise, with a start and the settings that come with it.
type Problem struct {
	Name, Source, Note string

	// Set groups the catalogue: "examples", "nonsmooth", "cutest" or "hock-schittkowski".
	Set string

	// Oracle is the function f, without H: [Problem.Objective] gives the whole function to minimise. With constraints,
	// or to be maximised, it is a *solvers.Problem. Formula is the text of f, or "" if it is written in Go.
	Oracle  solvers.Oracle
	Formula string

	// Definitions are the constants, vectors, matrices and formulas that the formula may use, and any names of the
	// variables.
	Definitions expr.Definitions

	// H is a convex term added to f, such as "l1(0.5)", or "". Oracle does not include it.
	H string

	// Lower, Upper and SubjectTo are those of expr.Constraints. After a change to these or to Maximise, call
	// [Problem.Pose].
	Lower, Upper []expr.Number
	SubjectTo    []string
	Maximise     bool

	// Start has one entry for each variable. Minimiser is nil unless it is known exactly or given.
	Start, Minimiser []expr.Number

	// PublishedValue is the least value in the literature, where there is one.
	PublishedValue expr.Number

	// Settings are for any method. Local takes their place for the local method, and so for
	// verifying orders: it holds them too, except where a file's [local] table overrides them.
	Settings, Local Settings

	// LocalStart, unless it is nil, takes the place of Start for the local method, which has to
	// start near a minimiser.
	LocalStart []expr.Number

	// Warnings are about lines of a file that were read, but may not mean what was meant.
	Warnings []string

	family  string   // the name under which Lookup finds an Oracle that has no Formula
	defined []string // the names in Definitions in the order of the file, where each may use those before
}

// Objective returns the oracle of f + h with all constraints, which any method can minimise. An H that is a box is
// among those. Without an H it is Oracle itself.
func (p *Problem) Objective() (solvers.Oracle, error) {
	h, err := p.Term()
	if err != nil || h == nil {
		return p.Oracle, err
	}
	f, c := solvers.ObjectiveOf(p.Oracle), p.constraints()
	if box, ok := h.(ppg.Box); ok {
		c, err = withBox(c, box, f.Dim())
	} else {
		f, err = ppg.Sum(f, h)
	}
	if err != nil {
		return nil, err
	}
	return p.posed(f, c)
}

// Term returns H as a [ppg.Method] takes it, or nil if there is none.
func (p *Problem) Term() (ppg.Term, error) {
	if p.H == "" {
		return nil, nil
	}
	h, err := ppg.ParseTerm(p.H, p.Definitions)
	if err != nil {
		return nil, fmt.Errorf("the convex term h: %w", err)
	}
	return h, nil
}
