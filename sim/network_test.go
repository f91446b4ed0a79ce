package sim

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"
)

func randomGraph(nodes int, p float64, undirected bool, seed string) *Graph {
	return RandomGraph(nodes, p, undirected, (&Network{Seed: seed}).Stream("edges"))
}

func TestRandomGraphIsSimpleAndHasTheExpectedEdges(t *testing.T) {
	for _, undirected := range []bool{false, true} {
		for _, nodes := range []int{1, 2, 400} {
			for _, p := range []float64{0, 1e-300, 0.01, 0.3, 0.97, 1} {
				t.Run(fmt.Sprint(undirected, nodes, p), func(t *testing.T) {
					g := randomGraph(nodes, p, undirected, "")
					for node := range nodes {
						targets := g.From(node)
						for k, target := range targets {
							if int(target) == node || k > 0 && target <= targets[k-1] {
								t.Fatalf("node %d has the targets %v", node, targets)
							}
							if _, back := slices.BinarySearch(g.From(int(target)), int32(node)); undirected && !back {
								t.Fatalf("%d leads to %d, but not back", node, target)
							}
						}
					}
					pairs, edges := float64(nodes*(nodes-1)), float64(len(g.Targets))
					if undirected {
						pairs, edges = pairs/2, edges/2
					}
					if sd := math.Sqrt(pairs * p * (1 - p)); math.Abs(edges-p*pairs) > math.Ceil(4*sd) {
						t.Errorf("%v edges, want %v ± %v", edges, p*pairs, sd)
					}
				})
			}
		}
	}
}

func TestEveryPairIsAsLikely(t *testing.T) {
	const nodes, p, graphs = 5, 0.3, 4000
	for _, undirected := range []bool{false, true} {
		var seen [nodes][nodes]float64
		for seed := range graphs {
			g := randomGraph(nodes, p, undirected, fmt.Sprint(seed))
			for source := range nodes {
				for _, target := range g.From(source) {
					seen[source][target]++
				}
			}
		}
		for source, row := range seen {
			for target, count := range row {
				if source != target && math.Abs(count-p*graphs) > 4*math.Sqrt(graphs*p*(1-p)) {
					t.Errorf("undirected %v: %d leads to %d in %v of %d graphs", undirected, source, target, count,
						graphs)
				}
			}
		}
	}
}

func TestTheSeedDecidesTheGraph(t *testing.T) {
	a := randomGraph(50, 0.2, false, "a")
	if !reflect.DeepEqual(a, randomGraph(50, 0.2, false, "a")) {
		t.Error("one seed gives two graphs")
	}
	if reflect.DeepEqual(a, randomGraph(50, 0.2, false, "b")) {
		t.Error("two seeds give one graph")
	}
}

func TestNewGraphSortsTargets(t *testing.T) {
	edges := []Edge{{2, 1}, {0, 2}, {2, 2}, {0, 1}}
	for undirected, want := range map[bool]*Graph{
		false: {Offsets: []int{0, 2, 2, 4, 4}, Targets: []int32{1, 2, 1, 2}},
		true:  {Offsets: []int{0, 2, 4, 7, 7}, Targets: []int32{1, 2, 0, 2, 0, 1, 2}},
	} {
		if got := NewGraph(4, edges, undirected); !reflect.DeepEqual(got, want) {
			t.Errorf("undirected %v: got %v, want %v", undirected, got, want)
		}
	}
}
