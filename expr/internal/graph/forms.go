package graph

import (
	"context"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"
)

// A form is a node as an exact combination of atoms, with no zero weight. It shows that constraints depend on each
// other, which no enclosure can.
type form map[atom]*big.Rat

// An atom is the product of a constant and a node, neither of which is taken apart. Either may be none.
type atom [2]Ref

const none Ref = -1

func (f form) atoms() []atom {
	return slices.SortedFunc(maps.Keys(f), func(a, b atom) int { return slices.Compare(a[:], b[:]) })
}

// add adds weight·g.
func (f form) add(weight *big.Rat, g form) {
	for a, w := range g {
		sum := new(big.Rat).Mul(weight, w)
		if own := f[a]; own != nil {
			sum.Add(sum, own)
		}
		if f[a] = sum; sum.Sign() == 0 {
			delete(f, a)
		}
	}
}

// ray returns a text that only the positive multiples of sign·f share.
func (f form) ray(sign int64) string {
	var text strings.Builder
	var scale *big.Rat
	for _, a := range f.atoms() {
		if scale == nil {
			scale = new(big.Rat).Quo(big.NewRat(sign, 1), new(big.Rat).Abs(f[a]))
		}
		fmt.Fprint(&text, a, new(big.Rat).Mul(scale, f[a]))
	}
	return text.String()
}

// forms holds those of the nodes of a program that have been asked for.
type forms struct {
	g     *Program
	known map[Ref]form
}

func (g *Program) newForms() forms { return forms{g, map[Ref]form{}} }

func (k forms) of(r Ref) form {
	if f, ok := k.known[r]; ok {
		return f
	}
	f := form{}
	switch n := &k.g.nodes[r]; {
	case n.rational() != nil:
		f.add(n.rational(), form{{none, none}: plusOne})
	case n.op == opSum:
		f.add(plusOne, k.of(n.args[0]))
		for i := 1; i < len(n.args); i += 2 {
			k.addProduct(f, n.args[i], n.args[i+1])
		}
	case n.op == opMul && k.g.nodes[n.args[0]].rational() != nil:
		k.addProduct(f, n.args[0], n.args[1])
	case n.op == opMul && k.g.nodes[n.args[1]].rational() != nil:
		k.addProduct(f, n.args[1], n.args[0])
	default:
		f[atom{none, r}] = plusOne
	}
	k.known[r] = f
	return f
}

// addProduct adds a constant times a node.
func (k forms) addProduct(f form, constant, r Ref) {
	parts := k.of(constant)
	if slices.ContainsFunc(parts.atoms(), func(a atom) bool { return a[0] != none }) { // three factors make no atom
		parts = form{{none, constant}: plusOne}
	}
	for a, weight := range parts {
		if a[1] == none {
			f.add(weight, k.of(r))
		} else {
			f.add(weight, form{{a[1], r}: plusOne})
		}
	}
}

// formsSoFar returns the forms of the nodes that have been made.
func (b *Builder) formsSoFar() forms { return (&Program{nodes: b.nodes}).newForms() }

// Basis returns some of the given outputs, of which each of the others is an exact combination. So all are 0 where
// these are. It is Gaussian elimination on their forms.
func (g *Program) Basis(ctx context.Context, outputs []int) (basis []int, err error) {
	type row struct {
		form
		pivot atom
	}
	var rows []row
	known := g.newForms()
	for _, j := range outputs {
		rest := maps.Clone(known.of(g.outputs[j]))
		for _, r := range rows {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if entry := rest[r.pivot]; entry != nil {
				factor := new(big.Rat).Quo(entry, r.form[r.pivot])
				rest.add(factor.Neg(factor), r.form)
			}
		}
		if len(rest) > 0 {
			rows, basis = append(rows, row{rest, rest.atoms()[len(rest)-1]}), append(basis, j)
		}
	}
	return basis, nil
}
