// Package solvers holds what all methods share: the [Oracle] that describes a function, the
// [Settings] of a run, and its [Result], [Status] and [Trace].
//
// Each method is a subpackage with a struct that implements [Method]. Package auto is the one to
// start with.
package solvers
