// Package plan turns an experiment into its networks, points and trials, and
// gives each a stable id. A plan stores none of them: any point is worked out
// from its index, so memory does not grow with the sweep.
//
// An index is a position in this one plan. An id, and every random number, comes
// from a thing's own identity, and is the same in any plan that holds the thing.
package plan

import (
	"iter"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spikephase/spikephase/internal/exact"
	"github.com/spikephase/spikephase/internal/experiment"
	"github.com/spikephase/spikephase/internal/ident"
	"github.com/spikephase/spikephase/sim"
)

// Plan lists points by sweep, realization, cell and row, and refined ones last.
// A point's trials follow each other in ascending order of level.
type Plan struct {
	*experiment.Experiment
	Grids []*experiment.Grid

	starts  []int // the index of each grid's first point, then of the first refined one
	refined []int // the rows of Refined that no sweep holds already
	byName  []sim.Parameter
}

// Point is a network with a value for each parameter but the Protocol one.
type Point struct {
	ID      ident.ID
	Network Network
	Values  sim.Values
	Sample  int // -1 if nothing was sampled
	Refined bool
}

// Trial is a point at one level of the Protocol parameter.
type Trial struct {
	*Point
	Level    float64
	protocol *sim.Parameter
}

// New plans an experiment.
func New(e *experiment.Experiment) *Plan {
	p := &Plan{Experiment: e, starts: []int{0}, byName: slices.Clone(e.Parameters)}
	slices.SortFunc(p.byName, func(a, b sim.Parameter) int { return strings.Compare(a.Name, b.Name) })
	for i, s := range e.Sweeps {
		g := e.Grid(s)
		p.Grids = append(p.Grids, g)
		p.starts = append(p.starts, p.starts[i]+g.Networks*g.Cells*g.Rows)
	}
	if e.Refined != nil {
		p.addRefined()
	}
	return p
}

// addRefined leaves out a refined point that the main sweep has since grown to
// hold, so that no row appears twice.
func (p *Plan) addRefined() {
	rows := map[ident.ID]int{}
	for row := range p.Refined.Rows {
		rows[p.refinedPoint(row).ID] = row
	}
	if len(p.Grids[0].Ranges) == 0 { // sampled points cannot meet: see FirstRefinedSample
		for i := range p.starts[1] {
			delete(rows, p.Point(i).ID)
		}
	}
	p.refined = slices.Sorted(maps.Values(rows))
}

// Points returns the number of points.
func (p *Plan) Points() int { return p.starts[len(p.Grids)] + len(p.refined) }

// Trials returns the number of trials.
func (p *Plan) Trials() int { return p.Points() * len(p.Levels) }

// Span returns the points of one of the Grids.
func (p *Plan) Span(grid int) Span { return Span{p.starts[grid], p.starts[grid+1]} }

// Point returns the point at an index.
func (p *Plan) Point(index int) *Point {
	s, exactly := slices.BinarySearch(p.starts, index)
	if !exactly {
		s--
	}
	index -= p.starts[s]
	if s == len(p.Grids) {
		return p.refinedPoint(p.refined[index])
	}
	g := p.Grids[s]
	return p.Draw(g, index/g.Rows/g.Cells, index/g.Rows%g.Cells, index%g.Rows)
}

// FirstRefinedSample is where the numbers of refined samples start, beyond any
// that a sweep can reach.
const FirstRefinedSample = experiment.MaxTrials

// Draw returns a point of a grid, which need not be in the plan. Its samples
// do not depend on the other Dynamics parameters, so panels that differ only in
// those are compared on the same networks at the same places.
func (p *Plan) Draw(g *experiment.Grid, realization, cell, row int) *Point {
	given := g.Cell(cell, row)
	if len(g.Ranges) == 0 {
		return p.point(g.Name, realization, -1, p.Complete(given))
	}
	stream := ident.New("sample").Int(p.Seed).Text(g.Name).Int(int64(realization)).Int(int64(row))
	for _, parameter := range p.byName {
		if value, ok := given[parameter.Name]; ok && parameter.Role == sim.Wiring && value != parameter.Default {
			stream = stream.Text(parameter.Name).Number(value)
		}
	}
	return p.point(g.Name, realization, row, g.Sample(given, func(name string, low, high float64) float64 {
		share := exact.Unit(stream.Text(name).ID().Bits())
		return sample(share, low, high, g.Specs[name].Range.Log, p.Parameter(name).Kind == sim.Integer)
	}))
}

// sample places a share of [0, 1) in a range. Real values keep seven digits, so
// they read back from text unchanged.
func sample(share, low, high float64, log, whole bool) float64 {
	top := high
	if whole {
		low, high = math.Round(low), math.Round(high)
		top = high + 1
	}
	x := exact.Lerp(low, top, share)
	if log && low > 0 {
		x = exact.Exp(exact.Lerp(exact.Log(low), exact.Log(top), share))
	}
	if whole {
		x = math.Floor(x)
	} else if top-low > 1e-3*max(math.Abs(low), math.Abs(top)) { // a narrower range needs all its digits
		x = exact.Round(x, 7)
	}
	return min(max(x, low), high)
}

func (p *Plan) refinedPoint(row int) *Point {
	given := p.Grids[0].Refined(row)
	sample := -1
	if len(p.Grids[0].Ranges) > 0 {
		sample = FirstRefinedSample + given.Int(experiment.SampleColumn)
	}
	point := p.point(experiment.MainSweep, given.Int(experiment.RealizationColumn), sample, p.Complete(given))
	point.Refined = true
	return point
}

func (p *Plan) point(sweep string, realization, sample int, v sim.Values) *Point {
	network := p.network(sweep, realization, v)
	recipe := ident.New("point").Text(p.Name).Text(sweep).Ref(network.ID).Int(int64(sample))
	return &Point{ID: p.identify(recipe, v, sim.Dynamics).ID(), Network: network, Values: v, Sample: sample}
}

// identify adds the values of one role to a recipe. It leaves out the minor
// ones at their default: see sim.Parameter.
func (p *Plan) identify(r ident.Recipe, v sim.Values, role sim.Role) ident.Recipe {
	for i := range p.byName {
		parameter := &p.byName[i]
		if parameter.Role != role {
			continue
		}
		usual := parameter.Default
		if parameter.Follows != "" {
			usual = v[parameter.Follows]
		}
		if value := v[parameter.Name]; value != usual || parameter.Name == p.Size {
			r = r.Text(parameter.Name).Number(value)
		}
	}
	return r
}

// AnalysisID names the metrics' settings.
func (p *Plan) AnalysisID() ident.ID {
	return p.identify(ident.New("analysis").Int(int64(p.MeasureVersion)), p.Analysis, sim.Analysis).ID()
}

// Name returns the point_id.
func (p *Point) Name() string { return "p" + p.ID.String() }

// Trial returns one of a point's trials, by the index of its level.
func (p *Plan) Trial(point *Point, level int) Trial {
	return Trial{point, p.Levels[level], p.Protocol()}
}

// TrialAt returns the trial at an index.
func (p *Plan) TrialAt(index int) Trial {
	return p.Trial(p.Point(index/len(p.Levels)), index%len(p.Levels))
}

// Cursor returns TrialAt for one goroutine, quicker on nearby indices.
func (p *Plan) Cursor() func(index int) Trial {
	var point *Point
	at := -1
	return func(index int) Trial {
		if index/len(p.Levels) != at {
			at = index / len(p.Levels)
			point = p.Point(at)
		}
		return p.Trial(point, index%len(p.Levels))
	}
}

// All yields the trials of a span of points, with their indices.
func (p *Plan) All(points Span) iter.Seq2[int, Trial] {
	return func(yield func(int, Trial) bool) {
		trial := p.Cursor()
		for i := points.From * len(p.Levels); i < points.To*len(p.Levels); i++ {
			if !yield(i, trial(i)) {
				return
			}
		}
	}
}

// Name returns the trial_id: its point's letters, then its level.
func (t Trial) Name() string {
	if t.protocol == nil {
		return "t" + t.ID.String()
	}
	return "t" + t.ID.String() + "-" + strconv.FormatFloat(t.Level, 'f', -1, 64)
}

// Parameters returns every parameter of the trial.
func (t Trial) Parameters() sim.Values {
	if t.protocol == nil {
		return t.Values
	}
	v := maps.Clone(t.Values)
	v[t.protocol.Name] = t.Level
	return v
}

// Key names the outcome of simulating a trial.
func (p *Plan) Key(t Trial) ident.ID {
	return ident.New("trial").Int(GraphVersion).Int(int64(p.SimulateVersion)).Ref(t.ID).Number(t.Level).ID()
}

// Find returns the trials that a trial_id or a point_id stands for.
func (p *Plan) Find(name string) []Trial {
	letters, _, _ := strings.Cut(name[min(1, len(name)):], "-")
	for i := range p.Points() {
		point := p.Point(i)
		if point.ID.String() != letters {
			continue
		}
		var trials []Trial
		for level := range p.Levels {
			if t := p.Trial(point, level); t.Name() == name || point.Name() == name {
				trials = append(trials, t)
			}
		}
		return trials
	}
	return nil
}
