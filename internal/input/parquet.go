package input

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/big"
	"strconv"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// parquetReader gives the rows of a Parquet file as text, so that one set of
// rules serves every format. It also reads a float32 0.1 as 0.1.
type parquetReader struct {
	origin
	reader  parquet.RowReader
	columns []parquetColumn
	batch   []parquet.Row
	pending []parquet.Row
	done    bool
	row     int
	rows    int
	cells   [][]byte
}

type parquetColumn struct {
	skipped  bool // it holds pandas' index
	unsigned bool
	decimal  bool
	scale    int // digits after the point of a decimal
	text     []byte
}

func (t *table) startParquet(data io.ReaderAt, size int64, want layout) (err error) {
	t.parquet = true
	defer t.survive(&err)
	// The library allocates whatever length the footer claims.
	var tail [8]byte
	if _, err := data.ReadAt(tail[:], max(size-8, 0)); err != nil {
		return t.damaged(err)
	}
	if string(tail[4:]) != parquetMagic || int64(binary.LittleEndian.Uint32(tail[:])) > size {
		return t.damaged("it has no footer")
	}
	file, err := parquet.OpenFile(data, size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return t.damaged(err)
	}
	if file.NumRows() > int64(want.maxRows) {
		return want.tooLong(t.origin)
	}
	t.rowBound = int(max(file.NumRows(), 0))
	r := &parquetReader{origin: t.origin, rows: t.rowBound, batch: make([]parquet.Row, 256)}
	t.names = []string{}
	for _, field := range file.Schema().Fields() {
		name := field.Name()
		if !field.Leaf() || field.Repeated() {
			return t.errorf(0, "column %s holds lists or records; give each value a column of its own", quote(name))
		}
		column := parquetColumn{skipped: isIndex(1, name) && !want.known(name)}
		if logical := field.Type().LogicalType(); logical != nil && !column.skipped {
			switch logical := logical.Value.(type) {
			case *format.IntType:
				column.unsigned = !logical.IsSigned
			case *format.DecimalType:
				column.decimal, column.scale = true, int(logical.Scale)
			case nil, *format.StringType, *format.EnumType, *format.NullType:
			default:
				return t.errorf(0, "column %s is of type %s; convert it to integers or doubles", quote(name), field.Type())
			}
		}
		r.columns = append(r.columns, column)
		if !column.skipped {
			t.names = append(t.names, string(trim([]byte(name))))
		}
	}
	r.reader = parquet.NewReader(file)
	t.next = r.next
	return nil
}

func (o origin) damaged(cause any) error {
	return o.errorf(0, "the Parquet file is damaged or cut short (%v); copy or write it again", cause)
}

// survive turns a panic of the library, which trusts its input, into an error.
func (o origin) survive(err *error) {
	if cause := recover(); cause != nil {
		*err = o.damaged(cause)
	}
}

func (r *parquetReader) fill() (err error) {
	defer r.survive(&err)
	n := 0
	if !r.done {
		n, err = r.reader.ReadRows(r.batch)
	}
	r.pending, r.done = r.batch[:n], err != nil
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return r.damaged(err)
	case r.row+n > r.rows || n == 0 && r.row < r.rows:
		return r.damaged(fmt.Sprintf("it does not hold the %d rows that it declares", r.rows))
	case n == 0:
		return io.EOF
	}
	return nil
}

func (r *parquetReader) next() ([][]byte, int, error) {
	if len(r.pending) == 0 {
		if err := r.fill(); err != nil {
			return nil, 0, err
		}
	}
	row := r.pending[0]
	r.pending = r.pending[1:]
	r.row++
	if len(row) != len(r.columns) {
		return nil, 0, r.damaged("its columns differ in length")
	}
	r.cells = r.cells[:0]
	for i, value := range row {
		if c := &r.columns[i]; !c.skipped {
			c.text = c.format(c.text[:0], value)
			r.cells = append(r.cells, trim(c.text))
		}
	}
	return r.cells, r.row, nil
}

func (c *parquetColumn) format(text []byte, v parquet.Value) []byte {
	switch kind := v.Kind(); {
	case v.IsNull():
		return text
	case kind == parquet.Boolean:
		return strconv.AppendBool(text, v.Boolean())
	case kind == parquet.Float:
		return appendFloat(text, float64(v.Float()), 32)
	case kind == parquet.Double:
		return appendFloat(text, v.Double(), 64)
	case kind == parquet.Int32 && c.unsigned:
		return strconv.AppendUint(text, uint64(v.Uint32()), 10)
	case kind == parquet.Int64 && c.unsigned:
		return strconv.AppendUint(text, v.Uint64(), 10)
	case kind == parquet.Int32:
		text = strconv.AppendInt(text, int64(v.Int32()), 10)
	case kind == parquet.Int64:
		text = strconv.AppendInt(text, v.Int64(), 10)
	case c.decimal:
		text = twosComplement(v.ByteArray()).Append(text, 10)
	default:
		return append(text, v.ByteArray()...)
	}
	if c.decimal {
		text = strconv.AppendInt(append(text, 'e'), int64(-c.scale), 10)
	}
	return text
}

// appendFloat writes 1.234 as 1.2340, so that its point cannot be taken for a
// thousands separator.
func appendFloat(text []byte, value float64, bits int) []byte {
	start := len(text)
	text = strconv.AppendFloat(text, value, 'g', -1, bits)
	if at := len(text) - 4; at > start && text[at] == '.' {
		text = append(text, '0')
	}
	return text
}

func twosComplement(bigEndian []byte) *big.Int {
	n := new(big.Int).SetBytes(bigEndian)
	if len(bigEndian) > 0 && bigEndian[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(bigEndian))))
	}
	return n
}
