package pipeline

import (
	"context"
	"fmt"
	"io"

	"github.com/spikephase/spikephase/internal/study"
)

// Check tests each claim of the model's paper on a folder's tables, and writes
// the verdicts. A claim that fails is a result, not an error. The table `claims`
// holds the same.
func Check(ctx context.Context, out io.Writer, dir string) error {
	p, err := openFolder(dir, Options{})
	if err != nil {
		return err
	}
	for _, name := range measured {
		if _, err := checked(p.Folder, name); err != nil {
			return err
		}
	}
	d := study.NewData(ctx, p.job(p.paper.Stage()))
	claims := p.paper.Check(d)
	if err := d.Err(); err != nil {
		return explain(p.Folder, err)
	}
	if len(claims) == 0 {
		fmt.Fprintf(out, "The model %s has no claims to check.\n", p.Name)
		return nil
	}
	fmt.Fprintf(out, "%s\nTested on the model %s. Intervals are 95%%, across networks or runs.\n\n", p.paper.Citation, p.Name)
	verdicts := map[string]int{}
	for _, c := range claims {
		verdicts[c.Verdict()]++
		fmt.Fprintf(out, "%-3s %s: %s\n    %s.\n    Measured %s; needed %s.\n", c.ID, c.Verdict(), c.Text, c.Statistic, c.Estimate, c.Criterion)
		if c.Note != "" {
			fmt.Fprintf(out, "    %s\n", c.Note)
		}
	}
	fmt.Fprintf(out, "\n%d reproduced, %d not reproduced, %d with too little data.\n",
		verdicts[study.Reproduced], verdicts[study.NotReproduced], verdicts[study.TooLittleData])
	return nil
}
