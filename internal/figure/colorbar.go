package figure

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	barWidth     = 10
	swatchSize   = 9
	swatchPitch  = 13
	swatchIndent = swatchSize + 4
)

// colorKey is the colour bar or the legend beside a map.
type colorKey struct {
	Scale
	title         label
	width, height vg.Length
}

// newColorKey lays out a key beside panels of a total height.
func newColorKey(scale Scale, beside vg.Length) colorKey {
	k := colorKey{Scale: scale}
	switch {
	case len(k.Swatches) > 0:
		for _, swatch := range k.Swatches {
			k.width = max(k.width, swatchIndent+plain(swatch.Label, smallText).width())
		}
		k.title = fit(k.Label, axisText, max(k.width, 80))
		k.width = ceil(max(k.width, k.title.width()))
		k.height = k.title.depth(4) + swatchPitch*vg.Length(len(k.Swatches))
	case len(k.Ticks) > 0:
		k.height = min(beside, max(200, ceil(0.5*beside)))
		k.title = fit(k.Label, axisText, k.height)
		for _, t := range k.Ticks {
			k.width = max(k.width, textWidth(t.Label, tickText))
		}
		k.width = ceil(k.width) + barWidth + tickLength + tickGap + k.title.depth(4)
	}
	return k
}

// draw puts the key to the right of x, centred on y.
func (k colorKey) draw(s surface, x, y vg.Length) {
	top := ceil(y + k.height/2)
	if len(k.Swatches) > 0 {
		k.title.draw(s, x, top, draw.XLeft, draw.YTop)
		for i, swatch := range k.Swatches {
			bottom := top - k.title.depth(4) - swatchPitch*vg.Length(i) - swatchSize
			fill(s, swatch.Color, box(x, bottom, swatchSize, swatchSize).Path())
			plain(swatch.Label, smallText).draw(s, x+swatchIndent, bottom+swatchSize/2.0, draw.XLeft, draw.YCenter)
		}
	}
	if len(k.Ticks) == 0 {
		return
	}
	bar := box(x, top-k.height, barWidth, k.height)
	// Each slice reaches under the next, so that none can leave a seam.
	const slices = 128
	for i := range slices {
		bottom := bar.Min.Y + k.height*vg.Length(i)/slices
		fill(s, k.Ramp(float64(i)/(slices-1)), box(x, bottom, barWidth, min(2*k.height/slices, top-bottom)).Path())
	}
	var marks vg.Path
	for _, t := range k.Ticks {
		at := bar.Min.Y + k.height*vg.Length(t.Position)
		addLine(&marks, vg.Point{X: bar.Max.X, Y: at}, vg.Point{X: bar.Max.X + tickLength, Y: at})
		plain(t.Label, tickText).draw(s, bar.Max.X+tickLength+tickGap, at, draw.XLeft, draw.YCenter)
	}
	stroke(s, ink, hairline, marks)
	stroke(s, ink, hairline, bar.Path())
	k.title.drawUp(s, x+k.width-k.title.height(), middle(bar).Y)
}
