package spikeants

import (
	"github.com/spikephase/spikephase/sim"
	"github.com/spikephase/spikephase/sim/internal/lanes"
)

// denseShare is the share of all pairs, as 1 in so many, from which a graph is
// also kept as bit sets. They then take no more memory than its lists.
const denseShare = 32

// neighbourhoods is a graph that adds an ant's neighbours to a row of counts.
type neighbourhoods struct {
	*sim.Graph
	sets  []uint64 // a bit set for each ant, if the graph is dense
	words int      // in one set
}

func newNeighbourhoods(g *sim.Graph) neighbourhoods {
	ants := g.Nodes()
	n := neighbourhoods{Graph: g, words: lanes.RowLength(ants) / 64}
	if lanes.Vector && len(g.Targets)*denseShare >= ants*n.words*64 {
		n.sets = make([]uint64, ants*n.words)
		for ant := range ants {
			for _, other := range g.From(ant) {
				n.sets[ant*n.words+int(other/64)] |= 1 << (other % 64)
			}
		}
	}
	return n
}

func (n *neighbourhoods) add(row lanes.Row, ant int, change int16) {
	if n.sets == nil {
		row.AddList(n.From(ant), change)
	} else {
		row.AddSet(n.sets[ant*n.words:][:n.words], change)
	}
}

// arrivals counts the spikes that reach each ant in each step, without
// delivering any. All foragers fire with the same period, so there is a row of
// counts for each step of that period. A trip joins one row when its first
// spike arrives and leaves it after its last.
type arrivals struct {
	graph   *neighbourhoods
	counts  []uint16 // the rows, end to end
	length  int      // of a row
	current int      // where this step's row starts

	changes calendar  // entry 2 ant joins a row, and entry 2 ant + 1 leaves it
	trips   [][2]trip // by ant: the latest and the one before
}

func (a *arrivals) reset(graph *neighbourhoods, t *timetable) {
	ants := graph.Nodes()
	a.graph, a.length, a.current = graph, lanes.RowLength(ants), 0
	a.counts = resize(a.counts, int(t.period)*a.length)
	a.changes.reset(2*ants, int(t.length)+2)
	a.trips = resize(a.trips, ants)
	for ant := range a.trips {
		a.trips[ant] = [2]trip{silent, silent}
	}
}

// book enters a trip in the step in which it is decided.
func (a *arrivals) book(ant int32, t trip) {
	a.trips[ant] = [2]trip{t, a.trips[ant][0]}
	if t != silent {
		a.changes.add(t.first+1, 2*ant)
		a.changes.add(t.last+2, 2*ant+1)
	}
}

// row returns the spikes that arrive in a step. It must be called for each in turn.
func (a *arrivals) row(step int32) lanes.Row {
	before := a.current
	if a.current += a.length; a.current == len(a.counts) {
		a.current = 0
	}
	for entry := a.changes.take(step); entry != none; entry = a.changes.next[entry] {
		at, change := a.current, int16(1)
		if entry&1 == 1 {
			at, change = before, -1
		}
		a.graph.add(a.counts[at:at+a.length], int(entry>>1), change)
	}
	return a.counts[a.current : a.current+a.length]
}

// recall adds to counts the spikes that reached an ant in consecutive steps,
// the last of them the current one. They must not outlast a trip and a sleep.
func (a *arrivals) recall(ant, from, period int32, counts []int32) {
	for _, other := range a.graph.From(int(ant)) {
		for _, t := range a.trips[other] {
			for at := t.first + 1 - from; at <= t.last+1-from && int(at) < len(counts); at += period {
				if at >= 0 {
					counts[at]++
				}
			}
		}
	}
}
