// Package hexbin is the fifth stage. It sorts the points of the main sweep into
// panels and hexagons, and gives each hexagon a value and a bootstrap interval
// for each map of the diagram.
package hexbin

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/spikephase/spikephase/internal/experiment"
	"github.com/spikephase/spikephase/internal/hexgrid"
	"github.com/spikephase/spikephase/internal/plan"
	"github.com/spikephase/spikephase/internal/stage"
	"github.com/spikephase/spikephase/internal/store"
	"github.com/spikephase/spikephase/internal/table"
	"github.com/spikephase/spikephase/schemas"
)

// Stage is the stage, for package pipeline.
var Stage = &stage.Stage{Name: "hexbin", Unit: "maps", Facts: facts, Run: run, Reads: []string{"reduce"}}

const version = 1

func facts(p *plan.Plan) stage.Facts {
	return stage.FactsOf(p, experiment.Trials|experiment.Analysis|experiment.Binning).With("version of hexbin", version)
}

func run(ctx context.Context, j *stage.Job) (result stage.Result, err error) {
	part, reused, err := j.Part(0, j.Recipe(), []string{schemas.Panels, schemas.Hexbins}, func(out stage.Tables) error {
		d, err := layOut(ctx, j)
		if err != nil {
			return err
		}
		d.writePanels(out[schemas.Panels])
		for _, ofPoints := range []bool{true, false} {
			if err := d.gather(ctx, ofPoints); err != nil {
				return err
			}
		}
		for m := range j.Hexbin.Maps {
			if err := d.writeMap(ctx, m, out[schemas.Hexbins]); err != nil {
				return err
			}
		}
		return nil
	})
	result.Parts = []store.Part{part}
	result.Count(len(j.Hexbin.Maps), reused)
	return result, err
}

// gather reads the points or the trials, and adds each value of each map that
// is made from them to its hexagon.
func (d *diagram) gather(ctx context.Context, ofPoints bool) error {
	var wanted []int
	var metrics []string
	for m, hexmap := range d.Hexbin.Maps {
		if hexmap.OfPoints == ofPoints {
			wanted, metrics = append(wanted, m), append(metrics, hexmap.Metric)
		}
	}
	if len(wanted) == 0 {
		return nil
	}
	return d.scan(ctx, ofPoints, metrics, func(r row) {
		p := d.byKey[r.panel]
		cell := p.grid.Locate(r.x, r.y)
		if p.hexagons[cell] == nil {
			p.hexagons[cell] = make([]bag, len(d.Hexbin.Maps))
		}
		bags, cluster := p.hexagons[cell], p.cluster(r.network, d.PointOf(r.trial))
		for i, m := range wanted {
			if value := r.extra[i][r.at]; !math.IsNaN(value) {
				bags[m].add(sample{value, cluster, 1, uint32(r.trial)})
			}
		}
	})
}

func (d *diagram) writeMap(ctx context.Context, m int, out *table.Writer) error {
	hexmap := d.Hexbin.Maps[m]
	type hexagon struct {
		cell hexgrid.Cell
		summary
	}
	hexagons := make([][]hexagon, len(d.panels))
	err := d.Each(ctx, len(d.panels), "panels", func(w *stage.Worker, i int) error {
		p, resampler := d.panels[i], newResampler(d.Seed, d.Hexbin.Bootstrap)
		for _, cell := range slices.SortedFunc(maps.Keys(p.hexagons), func(a, b hexgrid.Cell) int { return cmp.Or(cmp.Compare(a.J, b.J), cmp.Compare(a.I, b.I)) }) {
			if values := &p.hexagons[cell][m]; len(values.samples) > 0 {
				hexagons[i] = append(hexagons[i], hexagon{cell, values.summarise(hexmap.Aggregate, resampler)})
				*values = bag{}
			}
		}
		return w.Err()
	})
	for i, p := range d.panels {
		for _, h := range hexagons[i] {
			typical := d.TrialAt(int(h.typical))
			out.Text(hexmap.Name).Int(i).Number(d.values(p)...)
			out.Number(p.grid.Centre(h.cell)).Number(h.count, h.value, h.low, h.high).Int(h.clusters)
			out.Text(hexmap.Metric, hexmap.Aggregate, typical.Point.Name(), typical.Name())
		}
	}
	return err
}
