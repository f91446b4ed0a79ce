package e2e

import (
	"encoding/json"
	"os"
	"strings"
	"testing"
)

func TestMistakesInACommandGetAdvice(t *testing.T) {
	says(t, ok(t, "help").out, "Commands:")
	says(t, ok(t, "help", "run").out, "--until")
	for want, args := range map[string][]string{
		"--set samples=5":              {"run", "izhikevich-quick", "--samples", "5"},
		"--set duration_ms=100":        {"status", "izhikevich-quick", "--duration-ms=100"},
		"--set 'inhibitory=[200,400]'": {"submit", "izhikevich-quick", "inhibitory=[200,400]"},
	} {
		says(t, refused(t, args...), want)
	}
	if text := refused(t, "verify", ".", "--samples", "5"); strings.Contains(text, "--set") {
		t.Errorf("verify takes no --set:\n%s", text)
	}
}

func TestExportWritesNoFormatUnderAnothersName(t *testing.T) {
	out, dir := copyOfFormat1(t, "izhikevich"), t.TempDir()
	for _, name := range []string{"x.xlsx", "x.JSON", "x.csv.gz", "x.tsv"} {
		says(t, refused(t, "export", out, "points", "--output", dir+"/"+name), "export writes no", ".csv")
	}
	says(t, refused(t, "export", out, "points", "--output", dir+"/x.parquet", "--format", "csv"), "--format is csv")
	if left := must(os.ReadDir(dir)); len(left) > 0 {
		t.Errorf("refusals left %v", left)
	}
	for name, start := range map[string]string{"x.feather": "ARROW1", "x.pq": "PAR1", "x.txt": "point_id,"} {
		ok(t, "export", out, "points", "--output", dir+"/"+name)
		if !strings.HasPrefix(string(must(os.ReadFile(dir+"/"+name))), start) {
			t.Errorf("%s does not start with %s", name, start)
		}
	}
}

func decode[T any](t *testing.T, r result) (value T) {
	t.Helper()
	check(t, json.Unmarshal([]byte(r.out), &value))
	return value
}

func TestCheckAsJSONIsTheClaimsTable(t *testing.T) {
	out := copyOfFormat1(t, "spikeants")
	run(t, out, out, "--until", "study")
	report := decode[struct{ Claims []map[string]any }](t, ok(t, "check", out, "--json"))
	table := rows(t, out, "claims")
	if len(report.Claims) != len(table) {
		t.Fatalf("%d claims, and %d rows", len(report.Claims), len(table))
	}
	for i, claim := range report.Claims {
		for column, value := range claim {
			want := table[i][column]
			switch value := value.(type) {
			case float64:
				if value == number(want) {
					continue
				}
			case string:
				if value == want {
					continue
				}
			case nil:
				if want == "" {
					continue
				}
			}
			t.Errorf("claim %d has %s %v, and the table says %q", i, column, value, want)
		}
	}
}
