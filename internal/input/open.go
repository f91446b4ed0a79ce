package input

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
)

const (
	sniffBytes   = 512
	gzipMagic    = "\x1f\x8b"
	parquetMagic = "PAR1"
	// Parquet needs random access, so a gzipped one is unpacked into memory.
	maxGzippedParquet = 256 << 20
)

// A table is a file's rows as cells of text, whatever its format.
type table struct {
	origin
	file *os.File

	names      []string // nil if there is no header
	headerLine int
	rowBound   int  // there are no more rows than this
	semicolons bool // separate the cells, which suggests decimal commas
	commas     bool // separate the cells
	matrix     bool // the first rows look like an adjacency matrix
	notes      []string

	// next returns a row, valid until the next call, or io.EOF. Cells are
	// trimmed, and the empty ones at the end of a row are left off.
	next func() (cells [][]byte, line int, err error)
}

// A layout is what a table is expected to hold.
type layout struct {
	known   func(name string) bool // tells a header from a title
	rows    string                 // what the rows are, in the plural
	maxRows int
}

func (l layout) tooLong(at origin) error {
	return at.errorf(0, "more than %d %s, which is the limit; use fewer", l.maxRows, l.rows)
}

func (t *table) close() { _ = t.file.Close() } // it was only read

// orUnits adds a likely cause to the error of a first row that holds no number.
func (t *table) orUnits(err error, cells [][]byte) error {
	if t.parquet || t.names == nil || len(cells) < 2 || slices.ContainsFunc(cells, isNumber) {
		return err
	}
	return fmt.Errorf("%w (if this is a row of units, start it with #)", err)
}

func openTable(path string, want layout) (*table, error) {
	t := &table{origin: origin{path: path}}
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, t.errorf(0, "%w; check the path", fs.ErrNotExist)
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, t.errorf(0, "this is a folder, a pipe or a device; name one ordinary file")
	case info.Size() > MaxFileBytes:
		return nil, t.errorf(0, "%d bytes is over the limit of %d GiB; use fewer %s", info.Size(), MaxFileBytes>>30, want.rows)
	}
	if t.file, err = os.Open(path); err != nil {
		return nil, err
	}
	if err := t.start(info.Size(), want); err != nil {
		t.close()
		return nil, err
	}
	return t, nil
}

// start tells the format and reads as far as the first row.
func (t *table) start(size int64, want layout) error {
	content := func() io.Reader { return io.NewSectionReader(t.file, 0, size) }
	head, err := sniff(content())
	gzipped := bytes.HasPrefix(head, []byte(gzipMagic))
	if gzipped {
		packed := content
		content = func() io.Reader { return &gunzipper{packed: packed(), left: MaxFileBytes} }
		head, err = sniff(content())
	}
	isParquet := bytes.HasPrefix(head, []byte(parquetMagic))
	switch {
	case err != nil:
		return t.errorf(0, "%w", err)
	case isParquet && gzipped:
		data, err := io.ReadAll(io.LimitReader(content(), maxGzippedParquet+1))
		if err != nil {
			return t.errorf(0, "%w", err)
		}
		if len(data) > maxGzippedParquet {
			return t.errorf(0, "this gzipped Parquet file is too large to unpack in memory; gunzip it")
		}
		return t.startParquet(bytes.NewReader(data), int64(len(data)), want)
	case isParquet:
		return t.startParquet(t.file, size, want)
	}
	if what := foreignFormat(head); what != "" {
		return t.errorf(0, "this is %s; save the %s as CSV or Parquet, one a row", what, want.rows)
	}
	if t.rowBound, err = countRows(newLineReader(t.origin, content()), want); err != nil {
		return err
	}
	return t.startText(newLineReader(t.origin, content()), want)
}

func sniff(r io.Reader) ([]byte, error) {
	head, err := bufio.NewReader(r).Peek(sniffBytes)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return head, err
}

// countRows bounds the number of rows. This pass costs a fraction of parsing,
// refuses a damaged or oversized file early, and lets the result be allocated
// once.
func countRows(lines *lineReader, want layout) (int, error) {
	for rows := 0; rows <= want.maxRows+windowLines; {
		line, err := lines.raw()
		if errors.Is(err, io.EOF) {
			return rows, nil
		}
		if err != nil {
			return 0, err
		}
		if !isBlank(line) && !isComment(line) {
			rows++
		}
	}
	return 0, want.tooLong(lines.origin)
}

// gunzipper unpacks at most left bytes, and words its failures for a user.
type gunzipper struct {
	packed io.Reader
	reader *gzip.Reader
	left   int64
	err    error
}

func (g *gunzipper) Read(p []byte) (n int, err error) {
	if g.err != nil {
		return 0, g.err
	}
	if g.reader == nil {
		g.reader, err = gzip.NewReader(g.packed)
	}
	if err == nil {
		n, err = g.reader.Read(p)
	}
	switch g.left -= int64(n); {
	case g.left < 0:
		err = fmt.Errorf("it unpacks to more than the limit of %d GiB; use fewer rows, or Parquet", MaxFileBytes>>30)
	case err != nil && !errors.Is(err, io.EOF):
		err = fmt.Errorf("the gzip file is damaged or cut short (%w); copy or compress it again", err)
	}
	g.err = err
	return n, err
}

var foreignFormats = []struct{ magic, what string }{
	{"PK\x03\x04", "an Excel workbook (.xlsx) or another zip archive (.ods, .npz, .zip)"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook (.xls) or another Office file"},
	{"\x93NUMPY", "a NumPy array (.npy)"},
	{"\x89HDF", "an HDF5 file"},
	{"MATLAB 5.0", "a MATLAB file"},
	{"MATLAB 7.3", "a MATLAB file"},
	{"ARROW1", "an Arrow (Feather) file"},
	{"X\n\x00\x00", "an R object (.rds)"},
	{"RDX3\n", "an R workspace (.RData)"},
	{"\x80\x04\x95", "a Python pickle"},
	{"\x80\x05\x95", "a Python pickle"},
	{"BZh9", "a bzip2 archive"},
	{"\xfd7zXZ", "an xz archive"},
	{"\x28\xb5\x2f\xfd", "a Zstandard archive"},
	{gzipMagic, "a gzip archive"},
	{parquetMagic, "a Parquet file"},
	{"%%MatrixMarket", "a Matrix Market file"},
	{"<?xml", "an XML file"},
	{`{\rtf`, "a rich text (.rtf) file"},
	{"version https://git-lfs", "a Git LFS pointer, which `git lfs pull` replaces with the data"},
}

// foreignFormat names what a file is, if its start shows it is not plain text.
func foreignFormat(data []byte) string {
	head := data[:min(len(data), sniffBytes)]
	for _, f := range foreignFormats {
		if bytes.HasPrefix(head, []byte(f.magic)) {
			return f.what
		}
	}
	if bytes.IndexByte(head, 0) >= 0 && wideEncoding(head) == nil {
		return "a binary file"
	}
	return ""
}
