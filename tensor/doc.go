// Package tensor holds symmetric derivative tensors and Taylor models of any order, in any number of
// variables and at any precision.
//
// A [Model] is a Taylor polynomial in the offset h from its centre. Start from [Variables] and compute with
// the methods of Model, or supply derivatives through [FromTensors].
//
// # The graded order
//
// Terms are ordered by degree, and within a degree lexicographically: 1, h₁, h₂, h₁², h₁h₂, h₂², h₁³ and so on.
// [Model.Max], [Model.Min] and [Model.Abs] compare coefficients in this order. It is compatible with products, so
// all ties in a computation, nested or not, select the piece that is active along one curve out of the centre.
package tensor
