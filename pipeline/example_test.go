package pipeline_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/spikephase/spikephase/pipeline"
)

// A sweep is grown from 2 samples to 3, and only the new trials are simulated.
func Example() {
	out, err := os.MkdirTemp("", "sweep")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(out) }()

	for _, samples := range []string{"samples=2", "samples=3"} {
		summary, err := pipeline.Run(context.Background(), pipeline.Target{
			Experiment: "izhikevich-quick",
			Out:        out,
			Set:        []string{samples, "realizations=1", "inhibitory=200", "connection_probability=0.02"},
		}, pipeline.RunOptions{Until: "simulate"})
		if err != nil {
			log.Fatal(err)
		}
		simulate := summary.Stages[1]
		fmt.Println(simulate.Computed, "computed,", simulate.Reused, "reused")
	}
	// Output:
	// 20 computed, 0 reused
	// 10 computed, 20 reused
}
