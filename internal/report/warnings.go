package report

import (
	"fmt"
	"slices"

	"github.com/spikephase/spikephase/internal/experiment"
	"github.com/spikephase/spikephase/internal/progress"
	"github.com/spikephase/spikephase/internal/study"
	"github.com/spikephase/spikephase/schemas"
)

// shapingShare is the share of suspect trials from which they count as shaping a
// hexagon. It is under a half, because some maps use only part of the trials.
const shapingShare = 0.25

// suspects says how many trials the model flags: as a warning if they shape the
// diagram, or might, and as a note otherwise.
func (g *diagram) suspects() (warnings, notes []string) {
	for _, m := range g.Diagram.Maps {
		if m.Warning == "" {
			continue
		}
		flagged := 0
		g.Each(schemas.Trials, []string{m.Metric}, func(r *study.Row) {
			if r.Is(m.Metric) {
				flagged++
			}
		})
		text := fmt.Sprintf("%s of %s trials are %s", progress.Count(flagged), progress.Count(g.Trials()), m.Metric)
		at := slices.IndexFunc(g.Hexbin.Maps, func(drawn experiment.Map) bool { return drawn.Warning == m.Warning })
		if at < 0 && flagged > 0 {
			warnings = append(warnings, fmt.Sprintf("%s; add %q to hexbin.metrics to see where. %s", text, m.Metric+":mean", m.Warning))
			continue
		}
		var hexagons []hexagon
		if at >= 0 {
			hexagons = g.hexagons[g.Hexbin.Maps[at].Name]
		}
		shaped := len(slices.DeleteFunc(slices.Clone(hexagons), func(h hexagon) bool { return h.Value < shapingShare }))
		if shaped == 0 {
			notes = append(notes, text+", and they shape no hexagon.")
			continue
		}
		warnings = append(warnings, fmt.Sprintf("%s, and they shape the diagram: in %s of %s hexagons they are at least a quarter of the trials. %s",
			text, progress.Count(shaped), progress.Count(len(hexagons)), m.Warning))
	}
	return warnings, notes
}
