package sim

// Attribute is a number that each edge, or each node, has.
type Attribute struct {
	Same float64   // the number of all of them, unless Each is given
	Each []float64 // one for each, or nil
}

// At returns the number of the edge or node with an index.
func (a Attribute) At(index int) float64 {
	if a.Each == nil {
		return a.Same
	}
	return a.Each[index]
}
