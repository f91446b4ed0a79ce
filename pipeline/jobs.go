package pipeline

import (
	"context"
	"io"
)

func (p *project) writeJobs(context.Context, io.Writer, []uint32) error { return nil }
