package plot

import (
	"math"
	"strings"
	"unicode"

	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// Unicode's noncharacters switch the style inside a label, so no character that users type is markup.
const (
	plainMark  = '\ufdd0'
	italicMark = '\ufdd1'
	supMark    = '\ufdd2'
	subMark    = '\ufdd3'
)

// Italic returns s as a part of a label that is set in italics.
func Italic(s string) string { return string(italicMark) + s + string(plainMark) }

// Sup returns s as a superscript.
func Sup(s string) string { return string(supMark) + s + string(plainMark) }

// Sub returns s as a subscript, in italics.
func Sub(s string) string { return string(subMark) + s + string(plainMark) }

func isMark(r rune) bool { return plainMark <= r && r <= subMark }

// shorten cuts a label to at most limit characters.
func shorten(label string, limit int) string {
	for i, r := range label {
		if !isMark(r) {
			if limit--; limit < 0 {
				return label[:i] + "…"
			}
		}
	}
	return label
}

// typesetter is a text.Handler for one line with italics, superscripts and subscripts.
type typesetter struct {
	text.Handler
	ending string // of the file
}

// span is a stretch of a label in one style, and where it starts.
type span struct {
	text string
	face font.Face
	at   vg.Point
}

func (t typesetter) layout(label string, base font.Font) (spans []span, width vg.Length) {
	for mark := plainMark; ; {
		end := strings.IndexFunc(label, isMark)
		if end < 0 {
			end = len(label)
		}
		f, rise := base, vg.Length(0)
		switch mark {
		case italicMark:
			f.Style = xfont.StyleItalic
		case supMark:
			f.Size, rise = 0.75*base.Size, 0.38*base.Size
		case subMark:
			f.Style, f.Size, rise = xfont.StyleItalic, 0.75*base.Size, -0.2*base.Size
		}
		face := t.Cache().Lookup(f, f.Size)
		part := strings.Map(drawable, label[:end])
		if part != "" {
			spans = append(spans, span{part, face, vg.Point{X: width, Y: rise}})
		}
		width += face.Width(part)
		if end == len(label) {
			return spans, width
		}
		size := len(string(plainMark))
		mark, label = []rune(label[end : end+size])[0], label[end+size:]
	}
}

// drawable replaces what XML forbids and fonts lack.
func drawable(r rune) rune {
	if !unicode.IsGraphic(r) {
		return ' '
	}
	return r
}

// Lines implements text.Handler.
func (typesetter) Lines(label string) []string { return []string{label} }

// Box implements text.Handler.
func (t typesetter) Box(label string, f font.Font) (width, height, depth vg.Length) {
	if _, width = t.layout(label, f); t.ending == ".svg" {
		width *= svgRoom
	}
	extents := t.Extents(f)
	return width, extents.Ascent, extents.Descent
}

// Draw implements text.Handler.
func (t typesetter) Draw(c vg.Canvas, label string, style text.Style, at vg.Point) {
	spans, width := t.layout(label, style.Font)
	extents := t.Extents(style.Font)
	c.Push()
	defer c.Pop()
	c.SetColor(style.Color)
	if style.Rotation != 0 {
		c.Rotate(style.Rotation)
		sin, cos := math.Sincos(style.Rotation)
		at = at.Scale(vg.Length(cos)).Add(vg.Point{X: at.Y, Y: -at.X}.Scale(vg.Length(sin)))
	}
	at.Y += style.Height(label)*vg.Length(style.YAlign) - extents.Ascent + style.Font.Size
	if t.ending == ".svg" {
		c.FillString(t.Cache().Lookup(style.Font, style.Font.Size), at, svgLabel(spans, style))
		return
	}
	at.X += width * vg.Length(style.XAlign)
	for _, s := range spans {
		if t.ending == ".pdf" { // gonum's PDF fonts have only the characters of Windows-1252
			c.Fill(outline(s.text, s.face, at.Add(s.at)))
		} else {
			c.FillString(s.face, at.Add(s.at), s.text)
		}
	}
}

// outline returns the shapes of the glyphs of s, starting at a point on the baseline.
func outline(s string, face font.Face, start vg.Point) vg.Path {
	em := fixed.Int26_6(face.Face.UnitsPerEm())
	unit := face.Font.Size / vg.Length(em)
	var path vg.Path
	var buffer sfnt.Buffer
	for i, r := range s {
		glyph, _ := face.Face.GlyphIndex(&buffer, r) // glyph 0 stands for a missing character
		segments, _ := face.Face.LoadGlyph(&buffer, glyph, em, nil)
		left := start.X + face.Width(s[:i]+string(r)) - face.Width(string(r))
		place := func(p fixed.Point26_6) vg.Point {
			return vg.Point{X: left + unit*vg.Length(p.X), Y: start.Y - unit*vg.Length(p.Y)}
		}
		for _, segment := range segments {
			a, b := place(segment.Args[0]), place(segment.Args[1])
			switch segment.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(a)
			case sfnt.SegmentOpLineTo:
				path.Line(a)
			case sfnt.SegmentOpQuadTo: // PDF has cubic curves only
				from := path[len(path)-1].Pos
				path.CubeTo(from.Add(a.Scale(2)).Scale(1.0/3), b.Add(a.Scale(2)).Scale(1.0/3), b)
			case sfnt.SegmentOpCubeTo:
				path.CubeTo(a, b, place(segment.Args[2]))
			}
		}
	}
	return path
}
