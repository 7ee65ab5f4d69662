package plot

import (
	"fmt"
	"strings"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// A viewer may set an SVG in a font with other widths. So each label is one anchored text element,
// in which the viewer places the spans. gonum escapes all text, so the markup passes through it as
// noncharacters, which layout has removed from the labels.
const (
	svgOpen   = "\ufde0"
	svgClose  = "\ufde1"
	svgQuote  = "\ufde2"
	svgReopen = "\ufde3" // goes on with the attributes of the tag before it
)

// svgRoom is how much wider than the intended font the widest common fallback, DejaVu Serif, is.
const svgRoom = 1.27

func finishSVG(svg []byte) []byte {
	return []byte(strings.NewReplacer(
		svgOpen, "<", svgClose, ">", svgQuote, `"`, ">"+svgReopen, " ",
		"font-family:Liberation Serif", "font-family:Liberation Serif,Times New Roman,Times,serif",
	).Replace(string(svg)))
}

// svgLabel returns the content of a text element, for finishSVG.
func svgLabel(spans []span, style text.Style) string {
	attribute := func(name, value string) string { return " " + name + "=" + svgQuote + value + svgQuote }
	points := func(l vg.Length) string { return fmt.Sprintf("%.4g", l.Points()) }
	anchor := map[text.XAlignment]string{text.XLeft: "start", text.XCenter: "middle", text.XRight: "end"}[style.XAlign]
	label := svgReopen + attribute("text-anchor", anchor) + attribute("xml:space", "preserve") + svgClose
	var rise vg.Length
	for _, s := range spans {
		attributes := ""
		if s.face.Font.Style == xfont.StyleItalic {
			attributes += attribute("font-style", "italic")
		}
		if s.face.Font.Size != style.Font.Size {
			attributes += attribute("font-size", points(s.face.Font.Size))
		}
		if s.at.Y != rise {
			attributes += attribute("dy", points(rise-s.at.Y))
		}
		if rise = s.at.Y; attributes == "" {
			label += s.text
		} else {
			label += svgOpen + "tspan" + attributes + svgClose + s.text + svgOpen + "/tspan" + svgClose
		}
	}
	return label
}
