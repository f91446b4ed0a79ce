package report

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spikephase/spikephase/internal/ident"
	"github.com/spikephase/spikephase/internal/plan"
	"github.com/spikephase/spikephase/internal/stage"
	"github.com/spikephase/spikephase/internal/store"
	"github.com/spikephase/spikephase/internal/study"
	"github.com/spikephase/spikephase/schemas"
	"github.com/spikephase/spikephase/sim"
)

// A point's activity is shown for the end of its trial, in at most so many
// samples. All points together get at most mostSamples.
const (
	traceMS      = 600
	traceSamples = 600
	mostSamples  = 1_000_000
)

// typicals are the points that the hexagons name. Each has a curve: its response
// to each level if the model has a Protocol parameter, and else its activity.
type typicals struct {
	X, Y       string   // the curves' axes
	Levels     numbers  // nil for activity
	Labels     []string // the model's first category, such as an outcome
	Parameters []string
	Points     []*typical

	byID map[string]int
}

type typical struct {
	ID     string   `json:"i"`
	Values []string `json:"v"`
	Curve  numbers  `json:"c"`
	Labels numbers  `json:"l"`           // of each trial
	Span   numbers  `json:"s,omitempty"` // the times of an activity's first and last sample

	trial plan.Trial
}

func readTypicals(g *diagram) (*typicals, error) {
	t := &typicals{byID: map[string]int{}}
	for _, m := range g.Hexbin.Maps {
		for _, h := range g.hexagons[m.Name] {
			if _, ok := t.byID[h.point]; !ok {
				t.byID[h.point], t.Points = len(t.Points), append(t.Points, &typical{ID: h.point})
			}
		}
	}
	t.Parameters = slices.DeleteFunc(g.ShownNames(sim.Wiring, sim.Dynamics), func(name string) bool { return !g.Main().Varies(name) })
	var category schemas.Column
	if i := slices.IndexFunc(g.Metrics, func(c schemas.Column) bool { return c.Type == schemas.String }); i >= 0 {
		category, t.Labels = g.Metrics[i], g.Metrics[i].Labels
	}
	g.Each(schemas.Trials, append([]string{"point_id", g.Response, category.Name}, t.Parameters...), func(r *study.Row) {
		i, ok := t.byID[r.Text("point_id")]
		if !ok {
			return
		}
		p := t.Points[i]
		for _, name := range t.Parameters[len(p.Values):] {
			p.Values = append(p.Values, g.shown(name, r.Number(name)))
		}
		if p.Labels = append(p.Labels, r.Number(category.Name)); g.Protocol() != nil {
			p.Curve = append(p.Curve, r.Number(g.Response))
		} else {
			p.trial = g.TrialAt(r.Index)
		}
	})
	if g.Err() != nil {
		return nil, g.Err()
	}
	if g.Protocol() == nil {
		return t, t.readActivity(g)
	}
	response, _ := g.Column(g.Response)
	t.X, t.Y, t.Levels = Label(g.Protocol().Column()), Label(response), g.Levels
	return t, nil
}

func (t *typicals) readActivity(g *diagram) error {
	t.X, t.Y = "time (ms)", Label(g.Channels[0])
	wanted := map[ident.ID]bool{}
	for _, p := range t.Points {
		wanted[g.Key(p.trial)] = true
	}
	index, err := g.Folder.Cache(stage.Simulated).Index(store.Filter{Key: func(key ident.ID) bool { return wanted[key] }})
	if err != nil {
		return err
	}
	samples := max(min(traceSamples, mostSamples/max(len(t.Points), 1)), 2)
	err = g.Job.Each(g.Context(), len(t.Points), "typical trials", func(w *stage.Worker, i int) error {
		p := t.Points[i]
		activity, err := w.Stored(index, p.trial)
		if err != nil {
			return err
		}
		clock := g.Clock(p.trial)
		last, stride := activity.Steps()-1, max(clock.Step(traceMS)/samples, 1)
		first := last - min(samples-1, last/stride)*stride
		for step := first; step <= last; step += stride {
			p.Curve = append(p.Curve, float64(activity.Counts[0][step]))
		}
		p.Span = numbers{clock.Milliseconds(first), clock.Milliseconds(last)}
		return nil
	})
	return errors.Join(err, index.Close())
}

// place returns the index of a hexagon's typical point, and the level of its
// typical trial, which is NaN if the point as a whole is meant.
func (t *typicals) place(h hexagon, ofPoints bool) numbers {
	_, suffix, _ := strings.Cut(h.trial, "-")
	level, err := strconv.ParseFloat(suffix, 64)
	if ofPoints || err != nil {
		level = math.NaN()
	}
	return numbers{float64(t.byID[h.point]), level}
}
