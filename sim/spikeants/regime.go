package spikeants

// regime is a pattern of activity (the paper's Fig. 4), as an index into
// regimeLabels.
type regime int

const (
	asynchronous regime = iota
	aperiodic
	periodic
)

var regimeLabels = []string{asynchronous: "asynchronous", aperiodic: "aperiodic", periodic: "periodic"}

const (
	longestCycle = 16 // plateaus, in a cycle that is recognised
	leastRepeats = 3  // of a cycle, before it is recognised
)

// pattern is the evidence for the regime of a stretch of a run.
type pattern struct {
	coverage   float64 // the share of steps that lie on long plateaus
	repetition float64 // the share of their heights that return a fixed number of plateaus later
	swing      float64 // how far nF moves, as profile.swing says
	plateaus   int
}

// border is what a pattern must reach to be synchronous, and to be periodic.
type border pattern

// A window keeps the regime of the one before until it is well across the
// border. Without that, a steady run near a border would seem to switch.
var (
	neutralBorder = border{coverage: 0.25, repetition: 0.75, swing: 0.35, plateaus: 2}
	borderAfter   = [...]border{
		asynchronous: {coverage: 0.45, repetition: 0.95, swing: 0.45, plateaus: 2},
		aperiodic:    {coverage: 0.05, repetition: 0.95, swing: 0.25},
		periodic:     {coverage: 0.05, repetition: 0.5, swing: 0.25},
	}
)

// newPattern sums up the long plateaus of a stretch of so many steps. A single
// plateau is no pattern.
func newPattern(plateaus []plateau, steps int, swing float64) pattern {
	p := pattern{swing: swing, plateaus: len(plateaus)}
	if len(plateaus) < 2 {
		return p
	}
	covered := 0
	for _, each := range plateaus {
		covered += each.steps()
	}
	p.coverage = float64(covered) / float64(steps)
	for lag := 1; lag <= min(len(plateaus)/leastRepeats, longestCycle); lag++ {
		same := 0
		for k, later := range plateaus[lag:] {
			if later.height == plateaus[k].height {
				same++
			}
		}
		p.repetition = max(p.repetition, float64(same)/float64(len(plateaus)-lag))
	}
	return p
}

func (p pattern) regime(b border) regime {
	switch {
	case p.coverage < b.coverage && (p.swing < b.swing || p.plateaus < b.plateaus):
		return asynchronous
	case p.coverage < b.coverage || p.repetition < b.repetition:
		return aperiodic
	default:
		return periodic
	}
}
