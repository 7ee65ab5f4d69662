//go:build long

package cli

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// grammar has, for a number, a vector and a matrix, forms in which #s, #v and #m stand for those, and #i for an index.
// All are defined at every x.
var grammar = map[byte][]string{
	's': {
		"x[#i]", "x1", "x2", "third", "#i", "v[#i]", "total", "0.75",
		"#s+#s", "#s-(#s)", "(#s)*(#s)", "-(#s)", "(#s)/(2+sin(#s))", "(#s)^2", "abs(#s)", "max(#s,#s)", "min(#s,#s,#s)",
		"atan(#s)", "sum(@=1..n,#s)", "prod(@=#i..3,cos(#s))", "max(@=1..#i,#s)", "min(@=2..n,#s)", "norm(#v,1)",
		"norm(#v,inf)", "norm(#v)^2", "dot(#v,#v)", "sum(#m)", "max(#v)", "(#v)[#i]", "(#m)[#i,#i]", "trace(#m)",
	},
	'v': {
		"x", "v", "r", "A[#i]",
		"#v-#v", "(#s)*(#v)", "(#m)*(#v)", "[#s,#s,#s]", "tanh(#v)", "abs(#v)", "(#v).*(#v)", "max(#v,#s)", "diag(#m)",
		"(#m)[:,#i]", "sum(@=1..2,#v)", "[(#v)[2..3]; #s]",
	},
	'm': {"A", "eye(3)", "(K*B)", "(#m)'", "#m+#m", "(#m)*(#m)", "diag(#v)", "(#v)*(#v)'", "(#m)/(2+cos(#s))"},
}

// randomFormula returns one of a kind, inside loops over some indices.
func randomFormula(random *rand.Rand, kind byte, depth int, indices []string) string {
	if kind == 'i' {
		all := append([]string{"1", "2", "3"}, indices...)
		return all[len(all)-1-random.IntN(min(len(all), 3))]
	}
	forms := grammar[kind]
	if depth == 0 {
		forms = forms[:map[byte]int{'s': 8, 'v': 4, 'm': 3}[kind]]
	}
	form, inner := forms[random.IntN(len(forms))], indices
	if strings.Contains(form, "@") {
		index := fmt.Sprint("i", len(indices))
		form, inner = strings.Replace(form, "@", index, 1), slices.Concat(indices, []string{index})
	}
	parts := strings.Split(form, "#")
	for k, part := range parts[1:] {
		visible := inner
		if part[0] == 'i' {
			visible = indices
		}
		parts[k+1] = randomFormula(random, part[0], max(depth-1, 0), visible) + part[1:]
	}
	return strings.Join(parts, "")
}
