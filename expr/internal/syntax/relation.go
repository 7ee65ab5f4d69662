package syntax

import "slices"

// A Relation is a chain of comparisons, such as 0 <= x[i] <= 1, for all values of some indices:
//
//	constraint = {range ("," | ":")} chain [("," | "for") range {"," range}] | "all" "(" constraint ")"
//	chain      = sum sign sum {sign sum}
//	range      = name ("=" | "in") sum ".." sum | name "in" "[" sum "," sum "]"
type Relation struct {
	Ranges, Intervals []*Node
	Sides             []Entry
	Signs             []byte // between the sides: AtMost, AtLeast or Equal
}

// The signs of a Relation.
const (
	AtMost  = '<'
	AtLeast = '>'
	Equal   = '='
)

// signs maps their spellings to tokens. A longer spelling stands before its prefix.
var signs = []spelled{
	{"<=", AtMost}, {"=<", AtMost}, {"≤", AtMost}, {"⩽", AtMost}, {"≦", AtMost}, {`\leq`, AtMost}, {`\le`, AtMost},
	{">=", AtLeast}, {"=>", AtLeast}, {"≥", AtLeast}, {"⩾", AtLeast}, {"≧", AtLeast}, {`\geq`, AtLeast},
	{`\ge`, AtLeast}, {"==", Equal},
}

// sign reads one of the signs, or says what is wrong with one that looks like them.
func (s *scanner) sign() (kind byte, text string, found bool) {
	for _, sign := range signs {
		if s.accept(sign.text) {
			return sign.kind, "", true
		}
	}
	switch rest := s.text[s.pos:]; {
	case s.accept("<", ">"):
		return tokenBad, "a minimiser may lie on the edge that a strict " + rest[:1] + " leaves out: write " +
			rest[:1] + "=", true
	case s.accept("!=", "~=", "≠"):
		return tokenBad, "a constraint cannot say that two things differ: use <=, >= or =", true
	case s.accept("&"):
		return tokenBad, "give each constraint by itself, or a chain as in 0 <= x1 <= 1", true
	}
	return 0, "", false
}

// ParseRelation parses the part of a text from an offset on. Places count from the start of the text.
func ParseRelation(text string, from int) (*Relation, error) {
	p := &parser{scanner: scanner{text: text, pos: from, relations: true}}
	p.begin("constraint")
	r, rest := new(Relation), *p
	if rest.advance(); slices.Contains([]string{"all", "forall"}, p.token.text) && rest.token.kind == '(' {
		open := rest.token
		*p = rest
		p.advance()
		p.constraint(r)
		p.close(open)
	} else {
		p.constraint(r)
	}
	if p.finish(); r.Signs == nil {
		p.fail(int32(len(text)), "it has no relation: write <=, >= or =, as in x1^2 + x2^2 <= 1")
	}
	return r, p.err
}

func (p *parser) constraint(r *Relation) {
	for more := true; more; more = p.accept(',') || p.accept(tokenRange) || p.acceptWord("for") {
		first := p.entry()
		if first.Root.Kind == Name && p.acceptWord("in") {
			if ahead := *p; ahead.sum() != nil && ahead.token.kind == tokenRange {
				r.Ranges = append(r.Ranges, p.rangeOf(first.Root, p.sum()))
			} else {
				r.Intervals = append(r.Intervals, p.interval(first.Root))
			}
			continue
		}
		sides, signs := []Entry{first}, []byte(nil)
		for sign := p.token.kind; p.accept(AtMost) || p.accept(AtLeast) || p.accept(Equal); sign = p.token.kind {
			sides, signs = append(sides, p.entry()), append(signs, sign)
		}
		switch {
		case first.Root.Kind == Name && string(signs) == "=" && p.token.kind == tokenRange:
			r.Ranges = append(r.Ranges, p.rangeOf(first.Root, sides[1].Root))
		case r.Sides != nil:
			p.fail(first.Root.Pos, "give each constraint by itself; a range reads as in \"for i=1..n\"")
		default:
			r.Sides, r.Signs = sides, signs
		}
	}
}

func (p *parser) acceptWord(word string) bool { return p.token.text == word && p.accept(tokenName) }
