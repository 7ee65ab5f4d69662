package syntax

import "slices"

// list parses a square or curly bracket. With one formula it is a plain bracket. It is a Matrix if it has semicolons,
// or if each entry is such a bracket itself.
func (p *parser) list() *Node {
	open := p.token
	p.advance()
	row, nested := &Node{Kind: List, Pos: open.pos}, true
	rows := []*Node{row}
	for more := true; more; {
		first := p.token.kind
		entry := p.argument()
		row.Args, nested = append(row.Args, entry), nested && entry == p.listed && (first == '[' || first == '{')
		p.checkSpacing(entry, (len(rows) > 1 || p.token.kind == ';') && first != '(')
		if more = p.accept(','); !more && p.accept(';') && p.token.kind != closers[open.kind] {
			row, more = &Node{Kind: List, Pos: p.token.pos}, true
			rows = append(rows, row)
		}
	}
	p.close(open)
	switch single := len(row.Args) == 1; {
	case len(rows) > 1:
		p.listed = &Node{Kind: Matrix, Pos: open.pos, Args: rows}
	case single && (!nested || row.Args[0].Kind != List):
		p.listed = row.Args[0]
	case nested:
		for i, entry := range row.Args {
			if entry.Kind != List {
				row.Args[i] = &Node{Kind: List, Pos: entry.Pos, Args: []*Node{entry}}
			}
		}
		p.listed = row.As(Matrix)
	default:
		p.listed = row
	}
	return p.listed
}

// checkSpacing refuses entries that only spaces separate. Between semicolons, MATLAB reads 1 -2 as two entries.
func (p *parser) checkSpacing(entry *Node, semicolons bool) {
	isLopsided := func(term *Node) bool { return term.Style == lopsided }
	switch {
	case semicolons && entry.Kind == Sum && slices.ContainsFunc(entry.Args, isLopsided):
		p.fail(entry.Pos, "this could be one entry or two: put a comma between entries, or space a sign on both sides")
	case startsOperand(p.token.kind) && p.token.pos > p.previous.end && Function(p.previous.text) == "" &&
		p.token.text != "for":
		p.fail(p.token.pos, "an operator or a comma is missing: write a matrix as in [[1,2],[3,4]] or [1,2; 3,4]")
	}
}
