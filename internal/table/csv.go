package table

import (
	"encoding/csv"
	"io"

	"github.com/spikephase/spikephase/schemas"
)

type csvSink struct {
	writer *csv.Writer
	cells  []string
}

// CSV returns a sink that writes a header, then rows in which a null is empty.
func CSV(w io.Writer, t schemas.Table) (Sink, error) {
	s := &csvSink{csv.NewWriter(w), make([]string, len(t.Columns))}
	for i, c := range t.Columns {
		s.cells[i] = c.Name
	}
	return s, s.writer.Write(s.cells)
}

func (s *csvSink) Write(b *Batch) error {
	for row := range b.Len() {
		for c := range s.cells {
			s.cells[c] = b.Cell(c, row)
		}
		if err := s.writer.Write(s.cells); err != nil {
			return err
		}
	}
	return nil
}

func (s *csvSink) Close() error {
	s.writer.Flush()
	return s.writer.Error()
}
