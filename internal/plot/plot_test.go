package plot

import (
	"bytes"
	"encoding/xml"
	"image/png"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func sample() Chart {
	return Chart{
		Title: "<script>&amp; \x00$\\alpha$ ε 日",
		X:     Axis{Label: "step " + Italic("j"), Scale: Count},
		Y:     Axis{Label: Italic("ε") + Sub("j"), Scale: Log10},
		Series: []Series{
			{Name: "</text>" + svgOpen + "b" + svgClose, Points: []Point{{X: 1}, {X: 2, Y: math.Inf(-1)}, {X: 3, Y: -1431, Bound: true}}},
			{Group: 1, Style: Dashed, Points: []Point{{X: 1, Y: math.NaN()}}},
			{Name: "profile", Group: 12, Style: Staircase, Points: []Point{{X: 1, Y: -900}, {X: 2, Y: -5}}},
		},
	}
}

func TestSVGKeepsTextAndReachesBeyondFloat64(t *testing.T) {
	data, err := Render("a.SVG", sample())
	require.NoError(t, err)
	var svg struct {
		Direct []string `xml:"g>text"`
		Nested []string `xml:"g>g>text"`
	}
	require.NoError(t, xml.Unmarshal(data, &svg))
	require.Subset(t, append(svg.Direct, svg.Nested...),
		[]string{"<script>&amp;  $\\alpha$ ε 日", "</text> b ", "upper bound"})
	require.Regexp(t, `text-anchor="end"[^>]*>10<tspan font-size="7.5" dy="-3.8">−1400</tspan></text>`, string(data))
	require.NotContains(t, string(data), "NaN")
}

func TestEveryFormatIsRepeatable(t *testing.T) {
	for _, name := range []string{"a.svg", "a.png", "a.pdf"} {
		first, err := Render(name, sample(), Chart{})
		require.NoError(t, err)
		second, err := Render(name, sample(), Chart{})
		require.NoError(t, err)
		require.True(t, bytes.Equal(first, second), name)
		switch name {
		case "a.png":
			_, err := png.Decode(bytes.NewReader(first))
			require.NoError(t, err)
		case "a.pdf":
			require.Equal(t, 2, strings.Count(string(first), "D:19700101"), "the clock is in the file")
		}
	}
	_, err := Render("a.jpg", sample())
	require.ErrorContains(t, err, ".svg, .png or .pdf")
}

func TestTicksCoverAnyRange(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := rapid.Map(rapid.Int64Range(-1e12, 1e12), func(i int64) float64 { return float64(i) / 1e4 })
		values := rapid.SliceOfN(value, 0, 3).Draw(t, "values")
		ticks, low, high := Axis{Scale: Scale(rapid.IntRange(0, 3).Draw(t, "scale"))}.ticks(values)
		require.True(t, 2 <= len(ticks) && len(ticks) <= 11, "%v", ticks)
		for _, v := range values {
			require.True(t, low < v && v < high)
		}
	})
}
