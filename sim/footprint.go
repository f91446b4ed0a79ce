package sim

// Sizer is a Model that says how much room its work takes, so that a run which
// cannot fit is refused before it begins. For any other, the pipeline guesses from
// the numbers of nodes and edges.
type Sizer interface {
	// Footprint must be quick: it builds nothing.
	Footprint(p Values) Footprint
}

// Footprint is the size of one trial. Memory should be within a third of the truth,
// and the rest within a small factor.
type Footprint struct {
	NetworkBytes float64 // a wired network with its graph, at its peak while being built
	TrialBytes   float64 // what each trial that runs on it adds, with its Activity and its measuring

	EdgeColumns int     // the attributes that differ from edge to edge, and so fill the table of edges
	Events      float64 // the spikes and changes of state that an Observer gets
	// FollowSeconds is the time of a trial while an Observer follows a node's
	// potentials, if that is much more than Cost.Seconds.
	FollowSeconds float64
}

// GraphBytes returns the memory of a RandomGraph with about so many edges.
func GraphBytes(nodes, edges float64, undirected bool) float64 {
	if undirected {
		return 12*edges + 32*nodes // both ways, beside the one way that was drawn
	}
	return 4.1*edges + 12*nodes
}
