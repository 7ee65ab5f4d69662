package expr

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/crease-opt/crease/expr/internal/graph"
	"github.com/crease-opt/crease/expr/internal/syntax"
	"github.com/crease-opt/crease/internal/core/numeral"
)

// Variables returns the names that the [Definitions] gave the variables, or nil.
func (f *Formula) Variables() []string {
	if f.variables == nil {
		return nil
	}
	return slices.Clone(*f.variables)
}

// variableNumber returns k for the names xk and x_k.
func variableNumber(name string) (k int64, ok bool) {
	digits, ok := strings.CutPrefix(name, "x")
	if digits = strings.TrimPrefix(digits, "_"); !ok || digits == "" || strings.Trim(digits, "0123456789") != "" {
		return 0, false
	}
	k, _ = strconv.ParseInt(digits, 10, 64) // clipped if it is huge
	return k, true
}

// A naming knows the variables of some definitions by their names.
type naming struct {
	places map[string]int64 // from 1; nil unless the variables are named
	point  string           // the name of them all as a vector, or ""
}

// naming gives the vector of b1 to bn the name b, unless that has a meaning. Other names leave it none: an x that
// was meant as a column of data must not stand for the variables.
func (d Definitions) naming() naming {
	if d.Variables == nil {
		return naming{point: "x"}
	}
	v := naming{places: make(map[string]int64, len(d.Variables)), point: strings.TrimSuffix(d.Variables[0], "1")}
	for i, name := range d.Variables {
		if v.places[name] = int64(i + 1); name != v.point+strconv.Itoa(i+1) {
			v.point = ""
		}
	}
	if _, isBuiltIn := builtIns[v.point]; isBuiltIn || syntax.Function(v.point) != "" ||
		slices.Contains(d.names(), v.point) {
		v.point = ""
	}
	return v
}

// place returns the number of the variable with that name.
func (v naming) place(name string) (k int64, ok bool) {
	if v.places == nil {
		return variableNumber(name)
	}
	k, ok = v.places[name]
	return k, ok
}

func (v naming) isPoint(name string) bool { return name == v.point && name != "" }

func (c *compiler) variable(t *syntax.Node, k int64) graph.Ref {
	switch {
	case c.n == 0 && c.places != nil:
		return c.failNotNumber(t, "a number must come here, so the formula cannot use %s", t.Text)
	case c.n == 0:
		return c.failNotNumber(t, "a number must come here, so the formula cannot use x")
	case k < 1:
		return c.fail(t, "there is no %s[%d]: indices count from 1, so the first variable is %[1]s[1] or %[1]s1",
			c.point, k)
	case k > int64(c.n):
		return c.fail(t, "there is no %s[%d]: n is %d, the length of the point", c.point, k, c.n)
	}
	return c.Variable(int(k - 1))
}

// namingAdvice says what the variables are called and, if a name was meant as one, how to name them.
func (c *compiler) namingAdvice(name string) string {
	known := numeral.Variables(c.defs.Variables, c.n)
	if c.places != nil {
		if data := slices.DeleteFunc(c.defs.names(), c.isVariable); len(data) > 0 {
			return known + ", and the other names " + numeral.Abridge(strings.Join(data, ", "))
		}
		return known + "; a column of data comes from --data"
	}
	var example []string
	switch stem := strings.TrimRight(name, "0123456789"); {
	case c.n == 1:
		return fmt.Sprintf("%s, unless the start names it, as in --x0 %s=1", known, name)
	case stem != name:
		example = []string{stem + "1", stem + "2", stem + "3"}
	case name == "y" || name == "z":
		example = []string{"x", "y", "z"}
	default:
		example = slices.Compact([]string{"a", name, "b"})
	}
	typed := strings.Join(example[:min(len(example), c.n)], "=1,") + "=1"
	if c.n > len(example) {
		typed += ",.."
	}
	return fmt.Sprintf("%s, unless the start names them, as in --x0 %s", known, typed)
}

func (v naming) isVariable(name string) bool {
	_, ok := v.place(name)
	return ok
}
