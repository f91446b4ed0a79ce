package pipeline

import (
	"fmt"

	"github.com/spikephase/spikephase/internal/progress"
	"github.com/spikephase/spikephase/internal/stage"
)

// Estimate is a guess, good to a small factor, at what a run needs.
type Estimate struct {
	Workers   int     `json:"workers"`
	Seconds   float64 `json:"seconds"`
	DiskBytes int64   `json:"disk_bytes"` // beyond what the folder takes now
}

func (e Estimate) String() string {
	return fmt.Sprintf("about %s on %d workers, and about %s more disk",
		progress.Seconds(e.Seconds), e.Workers, progress.Bytes(e.DiskBytes))
}

func (p *project) estimate(stale []*stage.Stage, newTrials int) Estimate {
	var total price
	for _, step := range stale {
		total.add(p.price(step, newTrials))
	}
	return Estimate{Workers: p.Workers, Seconds: total.seconds / float64(p.Workers), DiskBytes: int64(total.bytes)}
}
