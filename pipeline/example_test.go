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

// Before a run, a program asks what it would cost.
func ExampleReadStatus() {
	out, err := os.MkdirTemp("", "sweep")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(out) }()

	target := pipeline.Target{Experiment: "izhikevich-quick", Out: out, Set: []string{"samples=2", "realizations=1"}}
	status, err := pipeline.ReadStatus(context.Background(), target, pipeline.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(status.Uncached, "trials to simulate; up to date:", status.Current)
	fmt.Println(status.Steps[0].Name, status.Steps[0].Reasons)
	// Output:
	// 500 trials to simulate; up to date: false
	// generate [it has not finished here]
}

// A program reads the verdict on the first claim of the paper.
func ExampleCheckClaims() {
	out, err := os.MkdirTemp("", "sweep")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(out) }()
	target := pipeline.Target{Experiment: "izhikevich-quick", Out: out, Set: []string{"samples=1", "realizations=1"}}
	if _, err := pipeline.Run(context.Background(), target, pipeline.RunOptions{Until: "reduce"}); err != nil {
		log.Fatal(err)
	}

	report, err := pipeline.CheckClaims(context.Background(), out, pipeline.Options{})
	if err != nil {
		log.Fatal(err)
	}
	claim := report.Claims[0]
	fmt.Println(claim.ID, claim.Verdict, claim.Verdict == pipeline.Reproduced)
	// Output:
	// 2 reproduced true
}
