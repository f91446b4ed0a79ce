package pipeline_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spikephase/spikephase/pipeline"
	"github.com/spikephase/spikephase/schemas"
	"github.com/spikephase/spikephase/sim"
)

// scored is the cascade with a metric of its points, which a test can change
// without raising the model's version.
type scored struct {
	cascade
	score float64
}

var scoredDescription = func() *sim.Description {
	d := *cascadeDescription
	d.PointMetrics = []schemas.Column{{Name: "score", Meaning: "A constant."}}
	return &d
}()

func (scored) Describe() *sim.Description                       { return scoredDescription }
func (s scored) MeasurePoint(sim.Values, [][]float64) []float64 { return []float64{s.score} }

func cascadeTarget(t *testing.T, parameters string) pipeline.Target {
	t.Helper()
	dir := t.TempDir()
	target := pipeline.Target{Experiment: filepath.Join(dir, "e.toml"), Out: filepath.Join(dir, "out")}
	text := "model = 'cascade'\n[parameters]\n" + parameters
	if err := os.WriteFile(target.Experiment, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return target
}

func TestVerifyComparesTheMetricsOfPoints(t *testing.T) {
	target := cascadeTarget(t, "seeds = [1, 4]")
	before := pipeline.Options{Model: scored{score: 1}}
	if _, err := pipeline.Run(t.Context(), target, pipeline.RunOptions{Options: before, Until: "reduce"}); err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if err := pipeline.Verify(t.Context(), &out, target.Out, 2, before); err != nil {
		t.Fatal(err, out.String())
	}
	err := pipeline.Verify(t.Context(), &out, target.Out, 2, pipeline.Options{Model: scored{score: 2}})
	if err == nil || !strings.Contains(out.String(), "has score 2, and the table says 1") {
		t.Errorf("got %v:\n%s", err, &out)
	}
}
