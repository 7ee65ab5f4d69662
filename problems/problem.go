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

	// Set groups the catalogue: "examples", "nonsmooth" or "cutest".
	Set string

	// Oracle is the function f alone, without H: [Problem.Objective] gives the whole function to minimise.
	// Formula is the text of f, or "" if it is written in Go.
	Oracle  solvers.Oracle
	Formula string

	// Definitions are the constants, vectors and matrices that the formula may use.
	Definitions expr.Definitions

	// H is a convex term added to f, such as "l1(0.5)", or "". Oracle does not include it.
	H string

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

	family  string   // the name under which Lookup finds an Oracle that has no Formula
	defined []string // the names in Definitions in the order of the file, where each may use those before
}

// Objective returns the oracle of f + h, which any method can minimise. Without an H that is Oracle itself.
//
// No oracle can express a constraint, so that is an error. Give the [Problem.Term] to a [ppg.Method] then, and run it
// on Oracle.
func (p *Problem) Objective() (solvers.Oracle, error) {
	h, err := p.Term()
	switch {
	case err != nil:
		return nil, err
	case h == nil:
		return p.Oracle, nil
	}
	return ppg.Sum(p.Oracle, h)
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
