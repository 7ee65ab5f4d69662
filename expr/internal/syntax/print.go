package syntax

import (
	"cmp"
	"slices"
	"strings"

	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
)

// String writes the tree as a formula, so that a message can say what to type.
func (n *Node) String() string {
	list := func() string { return strings.Join(num.Map(n.Args, (*Node).String), ",") }
	switch n.Kind {
	case Sum:
		return n.chain("+", "-")
	case Product:
		return n.chain("*", "/")
	case Power:
		return n.chain("^", "^")
	case Call:
		return n.Text + "(" + list() + ")"
	case Index:
		return n.Text + "[" + list() + "]"
	case List, Matrix:
		return "[" + list() + "]"
	case Transpose:
		return n.Args[0].operand(Power) + "'"
	case Part:
		return "(" + n.Args[0].String() + ")" + (&Node{Kind: List, Args: n.Args[1:]}).String()
	case Span:
		return cmp.Or(strings.Join(num.Map(n.Args, (*Node).String), ":"), ":")
	case Range:
		return n.Text + "=" + n.Args[0].String() + ".." + n.Args[1].String()
	case Interval:
		return n.Text + " in [" + list() + "]"
	}
	return n.Text
}

func (n *Node) chain(direct, inverse string) string {
	var text strings.Builder
	for i, arg := range n.Args {
		if arg.Style == Dotted && n.Kind != Sum && i > 0 {
			text.WriteString(".")
		}
		if arg.Inverse {
			text.WriteString(inverse)
		} else if i > 0 {
			text.WriteString(direct)
		}
		text.WriteString(arg.operand(n.Kind))
	}
	return text.String()
}

// operand is String, in brackets unless the node binds tighter than a Sum, a Product or a Power above it.
func (n *Node) operand(above Kind) string {
	if Sum <= n.Kind && n.Kind <= above {
		return "(" + n.String() + ")"
	}
	return n.String()
}

// Quote is String in quotes, cut short if it is long.
func (n *Node) Quote() string { return numeral.Quote(n.String()) }

// As returns a node of another kind with the same parts.
func (n *Node) As(kind Kind) *Node { return &Node{Kind: kind, Pos: n.Pos, Text: n.Text, Args: n.Args} }

// Infinity returns 1 or −1 if the node is a name for infinity with that sign, and otherwise 0.
func (n *Node) Infinity() int {
	switch {
	case n.Kind == Sum && len(n.Args) == 1:
		return -n.Args[0].Infinity()
	case n.Kind == Name && slices.Contains([]string{"inf", "infinity", "infty", "∞", "oo"}, strings.ToLower(n.Text)):
		return 1
	}
	return 0
}

// Has reports whether the test holds for the node or for one below it.
func (n *Node) Has(test func(*Node) bool) bool {
	return test(n) || slices.ContainsFunc(n.Args, func(arg *Node) bool { return arg.Has(test) })
}
