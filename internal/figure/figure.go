// Package figure draws phase diagrams and charts from plain data, as PNG and
// SVG. It knows no model and no table.
//
// Layout is in whole points, with y upwards, on gonum/plot's canvases.
package figure

import (
	"image"
	"image/color"
	"io"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Figure is a finished layout. Its files depend on its data alone, byte for
// byte, and may be written concurrently. The data must not change meanwhile.
type Figure struct {
	Name    string // the files' stem
	Title   string // drawn at the top, if any
	Caption string // for a report; not drawn

	body  vg.Point // the size below the title
	paint func(s surface)
}

const margin = 10

// A surface is a canvas with the operations that differ between pixels and
// vectors.
type surface interface {
	vg.Canvas
	// tiles fills polygons that share edges, on white, leaving no seams.
	tiles(tiles []tile)
	// layer paints data within an area. An SVG takes it as an image if as
	// vectors it would outgrow its share, from 0 to 1, of the file.
	layer(area vg.Rectangle, share float64, paint func(surface))
	// imageSize is the size in pixels of an image with this area and share.
	imageSize(area vg.Rectangle, share float64) image.Point
}

type tile struct {
	corners []vg.Point
	color   color.RGBA
}

// PNG writes the figure at 288 dots an inch, or fewer if it is very large.
func (f *Figure) PNG(w io.Writer) error {
	const mostPixels = 20e6
	page, _ := f.page()
	scale := 4
	for scale > 1 && float64(page.Max.X*page.Max.Y)*float64(scale*scale) > mostPixels {
		scale--
	}
	s := newPixelSurface(page, scale)
	f.draw(s)
	return writePNG(w, s.pixels, scale)
}

// SVG writes the figure as one self-contained file, with its text as text.
func (f *Figure) SVG(w io.Writer) error {
	page, _ := f.page()
	s := newSVGSurface(page, f.Title)
	f.draw(s)
	return s.writeTo(w)
}

func (f *Figure) page() (vg.Rectangle, label) {
	width := max(f.body.X, 200)
	title := fit(f.Title, titleText, width)
	return box(0, 0, width+2*margin, f.body.Y+title.depth(8)+2*margin), title
}

func (f *Figure) draw(s surface) {
	page, title := f.page()
	title.draw(s, page.Max.X/2, page.Max.Y-margin, draw.XCenter, draw.YTop)
	if f.paint != nil {
		f.paint(s)
	}
}

func box(x, y, width, height vg.Length) vg.Rectangle {
	return vg.Rectangle{Min: vg.Point{X: x, Y: y}, Max: vg.Point{X: x + width, Y: y + height}}
}

func middle(r vg.Rectangle) vg.Point { return r.Min.Add(r.Max).Scale(0.5) }

func ceil(l vg.Length) vg.Length { return vg.Length(math.Ceil(float64(l))) }

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

func fill(s surface, c color.Color, path vg.Path) {
	s.SetColor(c)
	s.Fill(path)
}

func stroke(s surface, c color.Color, width vg.Length, path vg.Path, dashes ...vg.Length) {
	s.SetColor(c)
	s.SetLineWidth(width)
	s.SetLineDash(dashes, 0)
	s.Stroke(path)
}

// addLine appends a line through some points to a path.
func addLine(path *vg.Path, points ...vg.Point) {
	for i, p := range points {
		if i == 0 {
			path.Move(p)
		} else {
			path.Line(p)
		}
	}
}
