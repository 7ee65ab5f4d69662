// Package expr reads formulas and evaluates them to Taylor models at any precision.
//
// A [Formula] is a function of x, or of x1..xn, and serves the solvers as an oracle. A [Number] is a formula
// without variables, such as 0.1, 1/3 or sqrt(2), and is evaluated afresh at each precision.
//
// [Formula.Lift] gives the structure of a formula over a box: its ties, and the smooth functions that meet there,
// with interval enclosures of their derivatives.
//
// The language has + - * / ^, the elementary functions, erf and gamma, abs max min, pi, indexed forms such as
// sum(i=1..n-1, abs(x[i+1]-x[i])), maxima over intervals such as max(t in [0,1], abs(x-exp(t))), and vectors and
// matrices with norm, lambda_max, sigma_max and hinf. Literals are exact decimals. docs/formulas.md describes it in
// full, with the notations of other tools that it accepts and with its limits.
package expr
