// Package plot draws line charts as SVG, PNG or PDF. A logarithmic axis takes the logarithms of its
// values, so it reaches far beyond float64. The same chart always gives the same bytes.
package plot

import (
	"bytes"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Chart is one pair of axes with its series. Its legend stands to its right.
type Chart struct {
	Title  string
	X, Y   Axis
	Series []Series
}

// Add appends series, which are drawn over the earlier ones.
func (c *Chart) Add(series ...Series) { c.Series = append(c.Series, series...) }

// Series is one line.
type Series struct {
	Name   string // in the legend; a series without a name is left out of it
	Group  int    // picks the colour and the marker, from 0; Neutral is grey
	Style  Style
	Points []Point
}

// Neutral is the group of a series that belongs to no other, such as a legend entry that explains a style.
const Neutral = -1

// Style is how the points of a series are joined.
type Style int

// The styles.
const (
	Marked    Style = iota // a solid line with markers
	Dashed                 // a thin dashed line, for a bound or a reference
	Staircase              // level from each point to the next, for a profile
	Dotted                 // a dotted line, for what is in doubt; it marks only bounds
	Plain                  // a solid line, for a curve
	Scattered              // markers alone
)

// Point is a point of a series, in the units of the axes' scales. One that is not finite is left out.
type Point struct {
	X, Y  float64
	Bound bool // Y is only an upper bound: drawn as a hollow triangle pointing down
}

const (
	chartWidth  = 6.5 * vg.Inch
	chartHeight = 3.9 * vg.Inch
	margin      = 6 // points
	pngDPI      = 200
	// pngPixels caps the memory that a PNG of many charts takes, by lowering its resolution.
	pngPixels = 20e6
)

// CheckName reports whether the ending of a file name is that of a format which Render knows.
func CheckName(path string) error {
	switch ending(path) {
	case ".svg", ".png", ".pdf":
		return nil
	}
	return fmt.Errorf("cannot tell the format of the plot %q: end its name in .svg, .png or .pdf", path)
}

func ending(path string) string { return strings.ToLower(filepath.Ext(path)) }

// Render draws one or more charts in a grid, in the format that the ending of path names. It writes no file.
func Render(path string, charts ...Chart) ([]byte, error) {
	if err := CheckName(path); err != nil {
		return nil, err
	}
	columns := max(1, int(math.Sqrt(float64(len(charts)))))
	rows := max(1, (len(charts)+columns-1)/columns)
	canvas := newCanvas(ending(path), chartWidth*vg.Length(columns), chartHeight*vg.Length(rows))
	page := draw.New(canvas)
	page.SetColor(white)
	page.Fill(page.Path())
	tiles := draw.Tiles{Cols: columns, Rows: rows}
	text := typesetter{Handler: plot.DefaultTextHandler, ending: ending(path)}
	for i, chart := range charts {
		chart.draw(draw.Crop(tiles.At(page, i%columns, i/columns), margin, -margin, margin, -margin), text)
	}
	var b bytes.Buffer
	if _, err := canvas.WriteTo(&b); err != nil {
		return nil, fmt.Errorf("drawing %s: %w", path, err)
	}
	if ending(path) == ".svg" {
		return finishSVG(b.Bytes()), nil
	}
	return b.Bytes(), nil
}

// fixPDF takes the clock and the order of maps out of PDF files. gonum offers no way to do so per file.
var fixPDF = sync.OnceFunc(func() {
	epoch := time.Unix(0, 0).UTC()
	fpdf.SetDefaultCreationDate(epoch)
	fpdf.SetDefaultModificationDate(epoch)
	fpdf.SetDefaultCatalogSort(true)
})

func newCanvas(ending string, w, h vg.Length) vg.CanvasWriterTo {
	switch ending {
	case ".png":
		dpi := min(pngDPI, math.Sqrt(pngPixels/float64(w/vg.Inch*h/vg.Inch)))
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(w, h), vgimg.UseDPI(int(dpi)))}
	case ".pdf":
		fixPDF()
		return vgpdf.New(w, h)
	}
	return vgsvg.New(w, h)
}

const (
	longestTitle = 80 // characters that fit above a chart
	longestName  = 36 // and in its legend
)

func (c Chart) draw(area draw.Canvas, text typesetter) {
	p := plot.New()
	p.Title.Text, p.Title.Padding = shorten(c.Title, longestTitle), margin
	p.Title.TextStyle.Handler, p.Title.TextStyle.Font.Size = text, 11
	p.Add(grid())

	legend := plot.NewLegend()
	legend.Top, legend.Left, legend.Padding, legend.ThumbnailWidth = true, true, 4, 24
	legend.TextStyle.Handler, legend.TextStyle.Font.Size = text, 10
	var xs, ys []float64
	bounds := false
	for _, s := range c.Series {
		l := newLine(s)
		p.Add(l)
		if s.Name != "" {
			legend.Add(shorten(s.Name, longestName), l)
		}
		for _, point := range l.Points {
			xs, ys, bounds = append(xs, point.X), append(ys, point.Y), bounds || point.Bound
		}
	}
	if bounds {
		legend.Add("upper bound", boundKey{})
	}
	c.X.apply(&p.X, xs, text)
	c.Y.apply(&p.Y, ys, text)

	legendWidth := legend.Rectangle(area).Size().X
	p.Draw(draw.Crop(area, 0, -legendWidth-2*margin, 0, 0))
	legend.Draw(draw.Crop(area, area.Size().X-legendWidth, 0, 0, -3*margin))
}
