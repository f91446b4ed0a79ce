package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spikephase/spikephase/pipeline"
)

type exportCommand struct {
	folderFlags
	Table  string `arg:"" help:"A table, such as trials, points or hexbins."`
	Format string `placeholder:"FORMAT" help:"csv, parquet or arrow (default: by the ending of --output, else csv)."`
	Output string `placeholder:"FILE" help:"A file, or - for standard output (default: - for CSV, else TABLE.FORMAT)."`
}

var formatOfEnding = map[string]string{
	".csv": "csv", ".parquet": "parquet", ".pq": "parquet", ".arrow": "arrow", ".feather": "arrow", ".ipc": "arrow",
}

// otherEndings promise a reader some format that export does not write.
var otherEndings = strings.Fields(`.xlsx .xlsm .xls .ods .tsv .json .jsonl .ndjson .xml .html .h5 .hdf5 .nwb .nc
	.mat .npy .npz .pkl .pickle .rds .rdata .dta .sav .orc .avro .db .sqlite .duckdb .gz .bz2 .xz .zst .zip`)

// format refuses to write one format under the name of another.
func (c *exportCommand) format() (string, error) {
	ending := strings.ToLower(filepath.Ext(c.Output))
	named := formatOfEnding[ending]
	if slices.Contains(otherEndings, ending) {
		return "", fmt.Errorf("--output %s: export writes no %s files; end the name in .csv, which spreadsheets open, "+
			"or in .parquet or .arrow", c.Output, ending)
	}
	if named != "" && c.Format != "" && named != c.Format {
		return "", fmt.Errorf("--output %s names a %s file, but --format is %s; drop --format, or change the name",
			c.Output, named, c.Format)
	}
	return cmp.Or(c.Format, named, "csv"), nil
}

func (c *exportCommand) Run(ctx context.Context) error {
	format, err := c.format()
	if err != nil {
		return err
	}
	if c.Output == "-" || c.Output == "/dev/stdout" || c.Output == "" && format == "csv" {
		return pipeline.Export(ctx, os.Stdout, c.Dir, c.Table, format)
	}
	path := cmp.Or(c.Output, c.Table+"."+format)
	if err := pipeline.ExportFile(ctx, path, c.Dir, c.Table, format); err != nil {
		return err
	}
	fmt.Fprintln(os.Stderr, "Wrote", path)
	return nil
}
