package input

import (
	"bytes"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

// checkAnyEdges reports whether data was accepted, and fails if the result
// breaks a promise of Edges.
func checkAnyEdges(t *testing.T, path string, data []byte) bool {
	t.Helper()
	if err := os.WriteFile(path, data, 0o644); err != nil {
		t.Fatal(err)
	}
	o := EdgeOptions{Nodes: 50, NodesKey: "ants", Undirected: len(data)%2 == 1}
	edges, _, err := readEdges(path, o)
	if err != nil && !strings.HasPrefix(err.Error(), path) {
		t.Errorf("the error does not name the file: %v", err)
	}
	for i, e := range edges {
		ordered := i == 0 || edges[i-1].Source < e.Source ||
			edges[i-1].Source == e.Source && edges[i-1].Target < e.Target
		if !ordered || min(e.Source, e.Target) < 0 || max(e.Source, e.Target) >= 50 ||
			o.Undirected && e.Source > e.Target {
			t.Fatalf("edge %d of %v is wrong", i, edges)
		}
	}
	return err == nil
}

func addSeeds(f *testing.F, forms []string, pattern string) {
	for _, content := range forms {
		f.Add([]byte(content))
	}
	for _, content := range saved(f, pattern) {
		f.Add([]byte(content))
	}
}

func FuzzEdges(f *testing.F) {
	addSeeds(f, edgeForms, "[eb]*")
	path := write(f, "")
	f.Fuzz(func(t *testing.T, data []byte) { checkAnyEdges(t, path, data) })
}

func FuzzTables(f *testing.F) {
	addSeeds(f, slices.Collect(maps.Keys(namedForms)), "[bn]*")
	f.Add([]byte(",A,B,C\nA,0,2,0\nB,0,0,3\nC,4,0,0\n"))
	path := write(f, "")
	f.Fuzz(func(t *testing.T, data []byte) {
		if err := os.WriteFile(path, data, 0o644); err != nil {
			t.Fatal(err)
		}
		// spell follows every index of a table.
		_, _, asList := spell(path, EdgeTableOptions{})
		_, _, asMatrix := spell(path, EdgeTableOptions{Rows: RowsAreTargets})
		_, asNodes := ReadNodeTable(path, "", "")
		for _, err := range []error{asList, asMatrix, asNodes} {
			if err != nil && !strings.HasPrefix(err.Error(), path) {
				t.Errorf("the error does not name the file: %v", err)
			}
		}
	})
}

func FuzzPoints(f *testing.F) {
	addSeeds(f, pointForms, "points-*")
	path := write(f, "")
	f.Fuzz(func(t *testing.T, data []byte) {
		if err := os.WriteFile(path, data, 0o644); err != nil {
			t.Fatal(err)
		}
		points, err := ReadPoints(path, parameters)
		if err != nil {
			if !strings.HasPrefix(err.Error(), path) {
				t.Errorf("the error does not name the file: %v", err)
			}
			return
		}
		for i, row := range points.Rows {
			if len(row) != len(points.Columns) || i > 0 && points.Lines[i] <= points.Lines[i-1] {
				t.Fatalf("row %d of %v is wrong", i, points)
			}
			for j, value := range row {
				if points.Columns[j] == "w_inh" && !(value >= -10000 && value <= 0) {
					t.Fatalf("w_inh = %v passed", value)
				}
			}
		}
	})
}

func FuzzText(f *testing.F) {
	f.Add([]byte("\xff\xfea\x00\r\x00\n\x00"))
	f.Add([]byte("a = '\\' # \xe9\r\nb = \"\\\"#\""))
	f.Fuzz(func(t *testing.T, data []byte) {
		text, err := Text("a.toml", data)
		if err == nil &&
			(!utf8.Valid(text) || bytes.ContainsAny(text, "\r\x00") || bytes.HasPrefix(text, []byte("\uFEFF"))) {
			t.Errorf("gave %q", text)
		}
	})
}
