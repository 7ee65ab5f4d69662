// Package verify judges runs of the methods.
//
// [Orders] confirms or refutes the R-order that the local method claims on a function. Its verdicts
// are numerical evidence, not proofs.
package verify
