package plot

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/crease-opt/crease/internal/core/num"
)

var (
	white = color.Gray{Y: 0xff}
	grey  = color.Gray{Y: 0x50}
	// colours can be told apart with the common kinds of colour blindness; most are Okabe and Ito's.
	colours = []color.RGBA{
		{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff},
		{0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0x00, 0x00, 0x00, 0xff}, {0x88, 0x22, 0x55, 0xff},
		{0x99, 0x99, 0x33, 0xff},
	}
	// markers and stairDashes tell the groups apart in black and white too.
	markers     = []polygon{{20, 0, 1}, {4, 45, 1.25}, {3, 90, 1.4}, {4, 0, 1.3}, {5, 90, 1.2}}
	stairDashes = [][]vg.Length{nil, {6, 2}, {2, 2}, {6, 2, 2, 2}}
	boundMarker = polygon{3, -90, 2}
)

const (
	markerRadius = 2.2 // points
	mostMarkers  = 50  // on one line; more would hide it
)

// polygon is a regular polygon: its corners, the angle of the first in degrees, and its relative size.
type polygon struct{ corners, angle, size float64 }

func (g polygon) at(centre vg.Point) vg.Path {
	var path vg.Path
	for k := 0.0; k < g.corners; k++ {
		sin, cos := math.Sincos(g.angle*math.Pi/180 + 2*math.Pi*k/g.corners)
		corner := centre.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(vg.Length(markerRadius * g.size)))
		if k == 0 {
			path.Move(corner)
		} else {
			path.Line(corner)
		}
	}
	path.Close()
	return path
}

func grid() *plotter.Grid {
	g := plotter.NewGrid()
	g.Vertical.Color, g.Horizontal.Color = color.Gray{Y: 0xdd}, color.Gray{Y: 0xdd}
	return g
}

// line draws a series and its key in the legend.
type line struct {
	Series
	stroke draw.LineStyle
	marker polygon
}

func newLine(s Series) line {
	s.Points = num.Filter(s.Points, func(p Point) bool { return math.Abs(p.X+p.Y) < math.Inf(1) }) // nor NaN
	group := max(s.Group, 0)
	l := line{s, draw.LineStyle{Color: colours[group%len(colours)], Width: 1.1}, markers[group%len(markers)]}
	if s.Group < 0 {
		l.stroke.Color = grey
	}
	switch s.Style {
	case Dashed:
		l.stroke.Width, l.stroke.Dashes = 0.8, []vg.Length{3.5, 2}
	case Dotted:
		l.stroke.Dashes = []vg.Length{1, 2}
	case Staircase:
		l.stroke.Width, l.stroke.Dashes = 1.4, stairDashes[group%len(stairDashes)]
	}
	return l
}

// Plot implements plot.Plotter.
func (l line) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	var path []vg.Point
	for i, point := range l.Points {
		if l.Style == Staircase && i > 0 {
			path = append(path, vg.Point{X: x(point.X), Y: y(l.Points[i-1].Y)})
		}
		path = append(path, vg.Point{X: x(point.X), Y: y(point.Y)})
	}
	if len(path) > 1 && l.Style != Scattered {
		c.StrokeLines(l.stroke, path)
	}
	if l.Style != Marked && l.Style != Dotted && l.Style != Scattered {
		return
	}
	stride := 1 + len(path)/mostMarkers
	for i, at := range path {
		switch {
		case l.Points[i].Bound:
			drawBound(&c, at, l.stroke.Color)
		case l.Style == Scattered, l.Style == Marked && (len(path)-1-i)%stride == 0:
			c.SetColor(l.stroke.Color)
			c.Fill(l.marker.at(at))
		}
	}
}

// Thumbnail implements plot.Thumbnailer.
func (l line) Thumbnail(c *draw.Canvas) {
	centre := c.Center()
	if l.Style != Scattered {
		c.StrokeLine2(l.stroke, c.Min.X, centre.Y, c.Max.X, centre.Y)
	}
	if l.Style == Marked || l.Style == Scattered {
		c.Fill(l.marker.at(centre))
	}
}

func drawBound(c *draw.Canvas, at vg.Point, colour color.Color) {
	c.SetColor(white)
	c.Fill(boundMarker.at(at))
	c.SetLineStyle(draw.LineStyle{Color: colour, Width: 0.9})
	c.Stroke(boundMarker.at(at))
}

// boundKey explains the marker of bounds in the legend.
type boundKey struct{}

// Thumbnail implements plot.Thumbnailer.
func (boundKey) Thumbnail(c *draw.Canvas) { drawBound(c, c.Center(), grey) }
