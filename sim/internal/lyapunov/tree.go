package lyapunov

import "slices"

const (
	leafSize   = 24
	candidates = 8 // neighbours that a search returns, at most
)

// tree is a k-d tree over the states of a series. A state is named by its
// first sample and is never copied, so rebuilding a tree allocates nothing.
// All distances are squared.
type tree struct {
	series    []float64
	dimension int
	order     []int32 // the states, leaf by leaf
	nodes     []node
	offsets   []float64 // during a search, how far the current cell is along each axis
}

// node holds the states order[from:to]. Unless it is a leaf, those below cut
// on its axis are in the next node, and the others in nodes[upper].
type node struct {
	from, to    int
	axis, upper int // upper is 0 in a leaf
	cut         float64
	identical   bool // a leaf whose states are all the same
}

type neighbour struct {
	state    int
	distance float64
}

// query asks for the states nearest to one, leaving out those that share a
// sample with it and those whose distance it does not admit.
type query struct {
	state        int
	floor, reach float64

	found [candidates]neighbour // nearest first, and earliest first among equals
	count int
	limit float64 // nothing farther can still be found
}

func (q *query) admits(distance float64) bool { return distance > q.floor && distance <= q.reach }

func (q *query) offer(n neighbour) {
	at := q.count
	for at > 0 && (n.distance < q.found[at-1].distance ||
		n.distance == q.found[at-1].distance && n.state < q.found[at-1].state) {
		at--
	}
	if at == candidates {
		return
	}
	copy(q.found[at+1:], q.found[at:q.count])
	q.found[at] = n
	q.count = min(q.count+1, candidates)
	if q.count == candidates {
		q.limit = q.found[candidates-1].distance
	}
}

func (t *tree) at(state int) []float64 { return t.series[state : state+t.dimension] }

func (t *tree) distance(i, j int) float64 {
	a, sum := t.at(i), 0.0
	for k, x := range t.at(j)[:len(a)] {
		sum += float64((x - a[k]) * (x - a[k]))
	}
	return sum
}

func (t *tree) build(series []float64, dimension, states int) {
	t.series, t.dimension = series, dimension
	t.offsets = slices.Grow(t.offsets[:0], dimension)[:dimension]
	clear(t.offsets)
	t.order, t.nodes = t.order[:0], t.nodes[:0]
	for i := range states {
		t.order = append(t.order, int32(i))
	}
	t.split(0, states, 0)
}

// split adds the subtree of order[from:to]. It cuts at the mean of the first
// axis, counting from the given one, that separates any states.
func (t *tree) split(from, to, axis int) {
	self := len(t.nodes)
	t.nodes = append(t.nodes, node{from: from, to: to})
	states := t.order[from:to]
	if len(states) <= leafSize {
		return
	}
	for range t.dimension {
		coordinate, cut := t.series[axis:], 0.0
		for _, s := range states {
			cut += coordinate[s]
		}
		cut /= float64(len(states))
		lower := 0
		for k, s := range states {
			states[k], states[lower] = states[lower], s
			if coordinate[s] < cut {
				lower++
			}
		}
		next := (axis + 1) % t.dimension
		if 0 < lower && lower < len(states) {
			t.split(from, from+lower, next)
			t.nodes[self] = node{from: from, to: to, axis: axis, cut: cut, upper: len(t.nodes)}
			t.split(from+lower, to, next)
			return
		}
		axis = next
	}
	t.nodes[self].identical = !slices.ContainsFunc(states, func(s int32) bool {
		return t.distance(int(s), int(states[0])) > 0
	})
}

// nearest answers q, in memory that belongs to q.
func (t *tree) nearest(q *query) []neighbour {
	q.count, q.limit = 0, q.reach
	t.search(q, 0)
	return q.found[:q.count]
}

func (t *tree) search(q *query, index int) {
	n := &t.nodes[index]
	if n.upper == 0 {
		for _, s := range t.order[n.from:n.to] {
			d := t.distance(q.state, int(s))
			if d <= q.floor || d > q.limit {
				if n.identical {
					return
				}
			} else if apart := int(s) - q.state; max(apart, -apart) >= t.dimension {
				q.offer(neighbour{int(s), d})
			}
		}
		return
	}
	near, far := index+1, n.upper
	offset := t.series[q.state+n.axis] - n.cut
	if offset >= 0 {
		near, far = far, near
	}
	t.search(q, near)

	// Summed in the order of distance, the offsets cannot round above it.
	saved, bound := t.offsets[n.axis], 0.0
	t.offsets[n.axis] = offset * offset
	for _, o := range t.offsets {
		bound += o
	}
	if bound <= q.limit {
		t.search(q, far)
	}
	t.offsets[n.axis] = saved
}
