package syntax

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

// A token's kind is an ASCII operator or bracket, or one of these.
const (
	tokenEnd         = 0
	tokenNumber      = '0'
	tokenName        = 'a'
	tokenSuperscript = 's' // text is the exponent in ASCII
	tokenRoot        = 'r'
	tokenRange       = ':'
	tokenPrime       = 't' // a transposition, other than "'", which may also quote
	tokenBad         = '?' // text is the message
)

type token struct {
	kind     byte
	pos, end int32
	text     string // in the canonical spelling
}

// A spelled token is one way to write it.
type spelled struct {
	text string
	kind byte
}

// spellings maps other tools' operators to tokens. A longer spelling stands before its prefix.
var spellings = []spelled{
	{"**", '^'}, {".^", '^'}, {".*", '*'}, {"./", '/'}, {".+", '+'}, {".-", '-'}, {".(", '('}, {"..", tokenRange},
	{"−", '-'}, {"–", '-'}, {"‐", '-'}, {"‑", '-'}, {"×", '*'}, {"·", '*'}, {"⋅", '*'}, {"∙", '*'}, {"∗", '*'},
	{"÷", '/'}, {"∕", '/'}, {"⁄", '/'}, {"ˆ", '^'}, {"∣", '|'}, {"√", tokenRoot}, {`"`, '\''},
	{"@", '*'}, {".'", tokenPrime}, {"′", tokenPrime}, {"’", tokenPrime},
	{`\cdot`, '*'}, {`\times`, '*'}, {`\{`, '{'}, {`\}`, '}'}, {`\lvert`, '|'}, {`\rvert`, '|'},
}

// blanks are LaTeX's spacing and sizing commands, and characters that take no room.
var blanks = []string{`\left`, `\right`, `\,`, `\;`, `\!`, `\ `, "$", "\ufeff", "\u200b", "\u2061"}

// modules are the prefixes that Python and Julia put before a function.
var modules = []string{
	"scipy.special.", "sp.special.", "special.", "scipy.linalg.", "LinearAlgebra.",
	"np.linalg.", "numpy.linalg.", "np.", "numpy.", "math.", "mp.", "mpmath.", "jnp.",
	"torch.", "sp.", "sympy.", "gmpy2.", "decimal.", "Math.", "Base.",
}

type scanner struct {
	text      string
	pos       int
	relations bool // the text may compare
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func (s *scanner) next() token {
	s.skipBlanks()
	start := s.pos
	kind, text := s.scan()
	return token{kind: kind, pos: int32(start), end: int32(s.pos), text: text}
}

func (s *scanner) accept(prefixes ...string) bool {
	for _, prefix := range prefixes {
		if strings.HasPrefix(s.text[s.pos:], prefix) {
			s.pos += len(prefix)
			return true
		}
	}
	return false
}

func (s *scanner) peek() (rune, int) { return utf8.DecodeRuneInString(s.text[s.pos:]) }

func (s *scanner) skipBlanks() {
	for s.pos < len(s.text) {
		switch r, size := s.peek(); {
		case unicode.IsSpace(r):
			s.pos += size
		case r == '#':
			comment, _, _ := strings.Cut(s.text[s.pos:], "\n")
			s.pos += len(comment)
		case r != '\\' && r != '$' && r < utf8.RuneSelf || !s.accept(blanks...):
			return
		}
	}
}

func (s *scanner) scan() (kind byte, text string) {
	rest := s.text[s.pos:]
	r, size := s.peek()
	if s.relations {
		if kind, text, found := s.sign(); found {
			return kind, text
		}
	}
	switch {
	case rest == "" || rest[0] == ';' && strings.TrimSpace(rest[1:]) == "": // MATLAB ends a line so
		return tokenEnd, ""
	case isDigit(rest[0]) || len(rest) > 1 && rest[0] == '.' && isDigit(rest[1]):
		return s.number()
	case strings.HasPrefix(rest, "//"):
		s.pos += 2
		return tokenBad, `"//" means different things in different languages: write "/" to divide`
	case strings.HasPrefix(rest, "..."):
		s.pos += 3
		return tokenBad, `"..." cannot be filled in: write the terms out, or as in sum(i=1..n, x[i]^2)`
	case strings.HasPrefix(rest, ".T") && strings.IndexFunc(rest[2:min(3, len(rest))], unicode.IsLetter) < 0:
		s.pos += 2
		return tokenPrime, ""
	case spelling.Superscript(r) != 0:
		return s.superscript()
	case strings.IndexByte("+-/^()[]{}|,;=:_'", rest[0]) >= 0:
		s.pos++
		return rest[0], ""
	}
	for _, operator := range spellings {
		if s.accept(operator.text) {
			return operator.kind, ""
		}
	}
	switch {
	case s.accept("*"):
		return '*', ""
	case s.accept("∈", "∊"):
		return tokenName, "in"
	case s.accept("∞"):
		return tokenName, "∞"
	}
	if unicode.IsLetter(r) || r == '\\' && len(rest) > 1 && unicode.IsLetter(rune(rest[1])) {
		return s.name()
	}
	s.pos += size
	return tokenBad, unexpected(rest[:size])
}

func unexpected(character string) string {
	message := "unexpected " + numeral.Quote(character)
	switch character {
	case "<", ">", "≤", "≥", "?":
		return message + ": there are no conditions; write the pieces with max, min or abs"
	case "∑":
		return message + ": write a sum as in sum(i=1..n, x[i]^2)"
	case "‖", "∥":
		return message + ": write a norm as in norm(x), norm(x,1) or norm(x,inf)"
	}
	return message
}

func (s *scanner) number() (kind byte, text string) {
	start := s.pos
	d, rest := numeral.Formula.Scan(s.text[start:])
	if s.pos = len(s.text) - len(rest); len(rest) > 1 && rest[0] == '.' && isDigit(rest[1]) {
		return tokenBad, "the number " + numeral.Quote(s.text[start:s.pos+2]) + " has a misplaced point"
	}
	return tokenNumber, d.Mantissa() + strings.TrimSuffix("e"+strings.TrimPrefix(d.Exponent, "+"), "e")
}

func (s *scanner) superscript() (kind byte, text string) {
	var plain []byte
	for r, size := s.peek(); len(plain) == 0 || isDigit(spelling.Superscript(r)); r, size = s.peek() {
		plain = append(plain, spelling.Superscript(r))
		s.pos += size
	}
	if !isDigit(plain[len(plain)-1]) {
		return tokenBad, "a raised sign needs raised digits after it"
	}
	return tokenSuperscript, string(plain)
}

// name reads a name without its module or backslash. Subscripts become plain: x₁ is x_1 and xᵢ is x_i.
func (s *scanner) name() (kind byte, text string) {
	s.accept(`\`)
	start := s.pos
	if s.accept(modules...) && !strings.ContainsAny(s.text[s.pos:min(s.pos+1, len(s.text))], ".^*/+-(") {
		start = s.pos
	}
	s.pos = start // before an operator such as ".^", that was a user's name
	for s.pos < len(s.text) {
		r, size := s.peek()
		inside := r != 'ˆ' && unicode.IsLetter(r) || '0' <= r && r <= '9' || '₀' <= r && r <= '₉'
		if !inside && (r != '_' || strings.HasPrefix(s.text[s.pos:], "_{") || strings.HasPrefix(s.text[s.pos:], "_(")) {
			break
		}
		s.pos += size
	}
	text = s.text[start:s.pos]
	if text == "" {
		return tokenBad, "a name must follow the module"
	}
	if first := strings.IndexFunc(text, func(r rune) bool { return lowered(r) != r }); first > 0 {
		text = text[:first] + "_" + strings.Map(lowered, text[first:])
	}
	if text == "𝑥" || strings.HasPrefix(text, "𝑥_") {
		text = "x" + text[len("𝑥"):]
	}
	return tokenName, text
}

// lowered returns the plain form of a subscript character.
func lowered(r rune) rune {
	switch {
	case '₀' <= r && r <= '₉':
		return '0' + r - '₀'
	case r == 'ᵢ':
		return 'i'
	case r == 'ⱼ':
		return 'j'
	case r == 'ₖ':
		return 'k'
	case r == 'ₙ':
		return 'n'
	}
	return r
}
