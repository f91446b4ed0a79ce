package main

import (
	"context"
	"os"

	"github.com/spikephase/spikephase/pipeline"
)

type compareCommand struct {
	A   string   `arg:"" help:"A result folder."`
	B   string   `arg:"" optional:"" help:"Another, unless --set is given."`
	Set []string `placeholder:"KEY=VALUE" sep:"none" help:"Run A's experiment with this change, and compare with that."`
	Out string   `placeholder:"DIR" help:"Where to write the comparison (default: A-vs-B, beside A)."`
	workFlags
}

func (c *compareCommand) Run(ctx context.Context) error {
	o := pipeline.CompareOptions{Options: c.options(), Set: c.Set, Out: c.Out}
	return pipeline.Compare(ctx, os.Stdout, c.A, c.B, o)
}
