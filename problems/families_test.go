package problems

import (
	"fmt"
	"math/big"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/tensor"
)

func TestTheAuthorsInstances(t *testing.T) {
	g := newGenerator(5489)
	require.Equal(t, "0.81472369", bigmath.Format(fromUnits(g.uniform()), 8))
	require.Equal(t, "0.90579194", bigmath.Format(fromUnits(g.uniform()), 8))

	ex63 := mustLookup(t, "ex63")
	requireNear(t, expr.MustNumber("3.88140510825245").At(64), valueAt(t, ex63, ex63.Start), "1e-14")
	ex62 := mustLookup(t, "ex62") // the value is that of the same recipe in mpmath
	requireNear(t, expr.MustNumber("17488.4223080316643946518141032221842887371346").At(testPrec), valueAt(t, ex62, ex62.Start), "1e-43")

	ex65, member := mustLookup(t, "ex65"), mustLookup(t, "ex65:n=100")
	require.Equal(t, ex65.Formula, member.Formula)
	require.Zero(t, testPrec.Norm(testPrec.SubVec(expr.Values(ex65.Start, 99), expr.Values(member.Start, 99))).Sign())
}

// quarticsFormula writes out the recipe as a formula, with none of the oracle's code.
func quarticsFormula(t *testing.T, n, k, seed int, outer string) *expr.Formula {
	g := newGenerator(seed)
	draw := func(count int, format string) []expr.Number {
		var xs []expr.Number
		for range count {
			xs = append(xs, expr.MustNumber(fmt.Sprintf(format, g.uniform())))
		}
		return xs
	}
	const unit, centred = "%d/2^53", "2*%d/2^53-1"
	defs := expr.Definitions{Vectors: map[string][]expr.Number{}}
	defs.Vectors["u"] = draw(k, unit)
	defs.Vectors["M"] = draw(n*k, centred)
	defs.Vectors["R"] = draw(n*n*k, centred)
	defs.Vectors["c"] = draw(k, unit)
	piece := `sum(a=1..n, (M[a+(i-1)*n] - sum(j=1..len(u), u[j]*M[a+(j-1)*n])/sum(j=1..len(u), u[j]))*x[a])
		+ sum(b=1..n, sum(a=1..n, R[a+(b-1)*n+(i-1)*n*n]*x[a])^2)/2 + c[i]/24*sum(a=1..n, x[a]^2)^2`
	formula, err := expr.ParseWith(strings.Replace(outer, "PIECE", piece, 1), n, defs)
	require.NoError(t, err)
	return formula
}

func coefficients(m *tensor.Model) []*big.Float {
	var all []*big.Float
	for _, c := range m.Terms() {
		all = append(all, c)
	}
	return all
}

func TestQuarticsMatchTheirFormulasAtEveryOrder(t *testing.T) {
	for name, outer := range map[string]string{"lw84": "max(i=1..len(u), PIECE)", "lw85": "sum(i=1..len(u), abs(PIECE))"} {
		for seed := range 6 {
			n, k := 1+seed%5, 1+seed%4
			p, formula := mustLookup(t, fmt.Sprintf("%s:n=%d,k=%d,seed=%d", name, n, k, seed)), quarticsFormula(t, n, k, seed, outer)
			x := testPrec.Scale(bigmath.Pow2(-seed), expr.Values(expr.MustVector("1/3, -1/7, 0.9, -pi/5, 0.2")[:n], testPrec))
			models := make([]*tensor.Model, 7)
			var group errgroup.Group
			for order := range models {
				group.Go(func() (err error) {
					models[order], err = p.Oracle.Taylor(x, order, testPrec)
					return err
				})
			}
			require.NoError(t, group.Wait())
			for order, model := range models {
				want, err := formula.Taylor(x, order, testPrec)
				require.NoError(t, err)
				got := coefficients(model)
				for i, c := range coefficients(want) {
					requireNear(t, c, got[i], "1e-148", p.Name, order, i)
				}
			}
		}
	}
}

func BenchmarkQuartics(b *testing.B) {
	p := mustLookup(b, "ex62")
	for _, c := range []struct{ order, digits int }{{0, 100}, {2, 100}, {2, 1500}, {3, 100}, {4, 100}} {
		prec := bigmath.Digits(c.digits)
		x := prec.Scale(prec.Pi(), expr.Values(p.Start, prec))
		b.Run(fmt.Sprintf("order=%d,digits=%d", c.order, c.digits), func(b *testing.B) {
			for b.Loop() {
				_, err := p.Oracle.Taylor(x, c.order, prec)
				require.NoError(b, err)
			}
		})
	}
}
