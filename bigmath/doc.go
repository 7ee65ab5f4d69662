// Package bigmath is arithmetic on [big.Float] at an explicit precision: decimal text, elementary
// functions, vectors and fused dot products.
//
// Numbers are immutable values. Every operation is a method of the [Prec] that it rounds to,
// returns a new number and leaves its operands alone, so all of them are safe for concurrent use.
// An operand may have any precision: the cost follows the bits that it holds or the bits that are
// asked for, whichever are fewer.
//
// Add, Sub, Mul, Quo, Root, Sqrt, Parse and Format are correctly rounded, to nearest even. The
// other elementary functions are within one unit in the last place, also next to their zeros, and
// are exact where the true value fits the precision. Results do not depend on which of the
// multiplication kernels the processor allows.
package bigmath
