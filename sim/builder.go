package sim

// Builder is a Model that builds its own networks, in place of random graphs of
// a Size and a Density. Its methods read the Wiring parameters alone.
type Builder interface {
	// Extent returns the number of nodes, and about how many edges there are.
	Extent(p Values) (nodes int, edges float64)

	// Build returns a network with its Connections. All the networks of one
	// realization get the same seed, so that those which differ only in their
	// strengths can have the same edges.
	Build(p Values, seed string) *Network

	// Nodes says who the nodes are.
	Nodes(p Values) *Nodes
}

// Nodes describes the nodes of a network. It is read-only.
type Nodes struct {
	Names       []string
	Columns     []NodeColumn // one for each of Description.NodeColumns
	Populations []Population
	Driven      []int32 // the nodes that get input from outside, ascending
}

// NodeColumn holds a value for each node: Texts for a String column, in which ""
// is null, and Numbers for any other.
type NodeColumn struct {
	Texts   []string
	Numbers []float64
}

// Population is a named set of nodes. Populations may overlap.
type Population struct {
	Name  string
	Nodes []int32 // ascending
}
