package engine

import (
	"slices"
	"sync"

	"github.com/spikephase/spikephase/sim/internal/engine/vector"
)

// wiring is a network laid out for the fast kernels. All trials with one step
// share it, and only read it.
type wiring struct {
	stepMS  float64
	kernels *vector.Kernels // nil for plain Go

	// The neurons of one kind are a pool, in which each has a place.
	kinds []*Neuron
	nodes [][]int32 // for each pool and place, ascending
	homes []home    // for each node

	projections  []*projection // in the order in which their arrivals are added
	longestDelay int

	workspaces sync.Pool // of *fast
}

// home says where a node is.
type home struct {
	pool, place   int32
	group, member int32 // in Trial.Groups, and in that group's Nodes
}

func (e *Engine) wiringFor(t *Trial) *wiring {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if e.wiring == nil || e.wiring.stepMS != t.StepMS {
		e.wiring = e.newWiring(t)
	}
	return e.wiring
}

func (e *Engine) newWiring(t *Trial) *wiring {
	w := &wiring{stepMS: t.StepMS, homes: make([]home, e.nodes)}
	if e.kernel > plainGo {
		w.kernels = vector.Available()[e.kernel-plainGo-1]
	}
	for g, group := range t.Groups {
		if len(group.Nodes) > 0 && !slices.Contains(w.kinds, group.Neuron) {
			w.kinds = append(w.kinds, group.Neuron)
		}
		pool := slices.Index(w.kinds, group.Neuron)
		for member, node := range group.Nodes {
			w.homes[node] = home{pool: int32(pool), group: int32(g), member: int32(member)}
		}
	}
	w.nodes = make([][]int32, len(w.kinds))
	for node := range w.homes {
		h := &w.homes[node]
		h.place = int32(len(w.nodes[h.pool]))
		w.nodes[h.pool] = append(w.nodes[h.pool], int32(node))
	}

	for i := range e.connections {
		for _, p := range w.split(&e.connections[i]) {
			p.index = i
			p.matrix = newMatrix(p, w.kernels)
			w.projections = append(w.projections, p)
			w.longestDelay = max(w.longestDelay, p.longestDelay)
		}
	}
	return w
}

func roundDown(n, multiple int) int { return n / multiple * multiple }
func roundUp(n, multiple int) int   { return roundDown(n+multiple-1, multiple) }
