package bigmath

import "math/big"

// Dot returns Σ x[i]·y[i].
func (p Prec) Dot(x, y Vector) *big.Float { return p.AddDot(new(big.Float), x, y) }

// AddDot returns a + Σ x[i]·y[i].
func (p Prec) AddDot(a *big.Float, x, y Vector) *big.Float {
	wide := p + 64
	for i := range x {
		a = wide.Add(a, wide.Mul(x[i], y[i]))
	}
	return p.Round(a)
}

// SubDot returns a − Σ x[i]·y[i].
func (p Prec) SubDot(a *big.Float, x, y Vector) *big.Float { return Neg(p.AddDot(Neg(a), x, y)) }
