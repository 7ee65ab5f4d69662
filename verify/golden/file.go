// Package golden reads and writes golden files, and judges other solvers' results against them.
//
// A golden file holds a minimiser whose every digit two independent runs agreed on. verify.Golden
// makes one. This package depends on no solver, so that it is cheap to import in a test.
//
// Numbers are decimal strings with Settings.Digits significant digits, correctly rounded. "0" stands
// for a value that cannot be told from zero, and the zero bound beside it bounds that value's size.
// A derivative, multiplier or iterate that cannot be told from a rounding tie has one more digit, the 5.
package golden

import "github.com/crease-opt/crease/verify/internal/decimal"

// MaxDigits is the most digits that a number in a golden file has.
const MaxDigits = decimal.MaxDigits

// File is the content of a golden file.
type File struct {
	Problem  Problem  `json:"problem"`
	Settings Settings `json:"settings"`
	Solution Solution `json:"solution"`
	// Active is nil where the runs did not agree on the active pieces.
	Active *Active `json:"active,omitempty"`
	// Constraints is nil unless the problem has some. Then there is no Active.
	Constraints *Constraints `json:"constraints,omitempty"`
	// Trace is nil unless it was asked for.
	Trace *Trace `json:"trace,omitempty"`
	// Notes say what is missing or marked, and why.
	Notes []string `json:"notes,omitempty"`
}

// Problem is the problem as it was typed. Its numbers may be constant formulas, such as 1/3.
type Problem struct {
	Name   string `json:"name,omitempty"`
	Source string `json:"source,omitempty"`
	// Formula is empty for an oracle written in Go.
	Formula string `json:"f,omitempty"`
	// Variables has their names, in the order of x, or is nil for x1 to xn.
	Variables []string `json:"variables,omitempty"`
	// Term is a convex term h, such as "l1(0.5)". With it, every value and derivative is that of f + h.
	Term string `json:"h,omitempty"`
	// Maximise says that the solution is a maximiser.
	Maximise bool `json:"maximise,omitempty"`
	// Lower and Upper have a bound for every variable or one for all, where "-inf" and "inf" are none.
	Lower     []string `json:"lower,omitempty"`
	Upper     []string `json:"upper,omitempty"`
	SubjectTo []string `json:"subject_to,omitempty"`

	Constants map[string]string     `json:"constants,omitempty"`
	Vectors   map[string][]string   `json:"vectors,omitempty"`
	Matrices  map[string][][]string `json:"matrices,omitempty"`
	Formulas  map[string]string     `json:"formulas,omitempty"`
	// Order lists their names, if each gets its value only from those before it, as where one is called e.
	Order []string `json:"order,omitempty"`

	Start []string `json:"x0"`
	// StartFloat64 has the nearest float64 of each coordinate, or nil beyond float64's range.
	StartFloat64 []*float64 `json:"x0_float64"`
}

// Settings says how the solution was computed.
type Settings struct {
	Digits int   `json:"digits"`
	Runs   []Run `json:"runs"`
}

// Run is one of the runs that agreed.
type Run struct {
	Method string `json:"method"`
	Order  int    `json:"order"`
	Tol    string `json:"tol"`
	// Precision is the highest working precision, in bits.
	Precision int `json:"precision_bits"`
}

// Solution is a local minimiser and its value.
type Solution struct {
	// Unique is false if other points are known to have the same value. Then only F is compared.
	Unique bool `json:"unique"`
	// Proved says whether interval arithmetic proved the digits of X and F. It is nil in files that do not say.
	Proved *bool `json:"proved,omitempty"`

	X          []string `json:"x"`
	XZeroBound string   `json:"x_zero_bound,omitempty"`
	F          string   `json:"f"`
	FZeroBound string   `json:"f_zero_bound,omitempty"`
	// XFloat64 and FFloat64 are nearest to the true values, not the rounded ones. They are nil beyond float64's range.
	XFloat64 []*float64 `json:"x_float64"`
	FFloat64 *float64   `json:"f_float64"`
}

// Active holds smooth pieces of f that are active at the minimiser, and whose gradients, weighted
// by their multipliers, sum to zero. A piece whose multiplier would be 0 may be missing.
type Active struct {
	// Complete says that a search around the minimiser met no other piece. If it is false, other
	// pieces and other multipliers may serve as well, as in a sum of absolute values.
	Complete bool    `json:"complete"`
	Pieces   []Piece `json:"pieces"`
}

// Piece is one smooth piece of f, at the minimiser.
type Piece struct {
	Multiplier          string   `json:"multiplier"`
	MultiplierZeroBound string   `json:"multiplier_zero_bound,omitempty"`
	Gradient            []string `json:"gradient"`
	GradientZeroBound   string   `json:"gradient_zero_bound,omitempty"`
	// Derivatives has the orders from 2 up, if they were asked for.
	Derivatives []Tensor `json:"derivatives,omitempty"`
}

// Constraints lists the conditions c(x) ≤ 0 and c(x) = 0, where c is the left side less the right, and for ≥ the
// reverse. Their multipliers λ solve ∇f + Σ λ·∇c = 0, with −f in place of an f that is maximised.
type Constraints struct {
	// List has those of SubjectTo, one by one, and then the bounds of each variable.
	List []Constraint `json:"list"`
	// Dependent says that the gradients of the active ones are, so that other multipliers may serve too.
	Dependent bool   `json:"dependent"`
	ZeroBound string `json:"multiplier_zero_bound,omitempty"`
}

// Constraint is one of them. All have a Multiplier, or none.
type Constraint struct {
	Text       string `json:"constraint"`
	Active     bool   `json:"active"`
	Multiplier string `json:"multiplier,omitempty"`
}

// Tensor holds the partial derivatives of one order.
type Tensor struct {
	Order int `json:"order"`
	// Entries has one for each list of indices i ≤ j ≤ …, in lexicographic order: 11, 12, 22 for a Hessian with n = 2.
	Entries   []string `json:"entries"`
	ZeroBound string   `json:"zero_bound,omitempty"`
}

// Trace holds the iterates of a method, on which runs at two precisions agreed.
type Trace struct {
	Method string `json:"method"`
	// Settings are those that were given, as they were typed. The others had their defaults.
	Settings map[string]string `json:"settings,omitempty"`
	// Status is how the method ended.
	Status string `json:"status"`
	Steps  []Step `json:"steps"`
}

// Step is one iterate.
type Step struct {
	Number     int      `json:"step"`
	X          []string `json:"x"`
	XZeroBound string   `json:"x_zero_bound,omitempty"`
	F          string   `json:"f"`
	FZeroBound string   `json:"f_zero_bound,omitempty"`
}
