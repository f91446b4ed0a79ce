package input

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spikephase/spikephase/sim"
)

// Problem returns "" if a parameter may take a value. Otherwise it says what is
// wrong and how to fix it, starting with "name = value".
func Problem(p *sim.Parameter, value float64) string {
	var problem string
	switch {
	case math.IsNaN(value) || math.IsInf(value, 0):
		problem = "is not a finite number; write an ordinary one"
	case p.Kind == sim.Switch:
		if value != 0 && value != 1 {
			problem = "is neither on nor off; write true or false"
		}
	case p.Kind == sim.Choice:
		if !isWhole(value) || value < 0 || value >= float64(len(p.Choices)) {
			problem = "is not a choice; use one of " + strings.Join(p.Choices, ", ")
		}
	case value > 0 && p.Max == 0 && -value >= p.Min:
		problem = fmt.Sprintf("is positive, but must be 0 or negative; write %s", decimal(-value))
	case value < p.Min || value > p.Max:
		problem = "is out of range; use a value " + allowed(p)
	case p.Kind == sim.Integer && p.CountsLastNodes && 0 < value && value < 1:
		problem = fmt.Sprintf(`is a share, but this is a number of %s; write that number, or "%s * %[1]s"`, p.Unit,
			decimal(value))
	case p.Kind == sim.Integer && p.Unit != "" && 0 < value && value < 1:
		problem = fmt.Sprintf("is a fraction, but this counts whole %s; write how many", p.Unit)
	case p.Kind == sim.Integer && !isWhole(value):
		problem = fmt.Sprintf("is not a whole number; write %s or %s",
			decimal(math.Floor(value)), decimal(math.Ceil(value)))
	}
	if problem == "" {
		return ""
	}
	return fmt.Sprintf("%s = %s %s", p.Name, decimal(value), problem)
}

func allowed(p *sim.Parameter) string {
	unit := strings.TrimRight(" "+p.Unit, " ")
	switch {
	case p.Max >= math.MaxFloat64:
		return "of at least " + decimal(p.Min) + unit
	case p.Min <= -math.MaxFloat64:
		return "of at most " + decimal(p.Max) + unit
	}
	return "from " + decimal(p.Min) + " to " + decimal(p.Max) + unit
}

func isWhole(value float64) bool { return value == math.Trunc(value) }

// decimal writes a number as a person would: 1000000, not 1e+06.
func decimal(value float64) string {
	if isWhole(value) && math.Abs(value) < 1e15 {
		return strconv.FormatInt(int64(value), 10)
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

// Suggest ends a message about an unknown word: with the known word that it is
// closest to, or else with all of them.
func Suggest(word string, known []string) string {
	if len(known) == 0 {
		return ""
	}
	typed := fold(word)
	best, bestDistance, tied := "", math.MaxInt, false
	for _, candidate := range known {
		meant := fold(candidate)
		tolerance := max(1, len(meant)/3)
		distance := math.MaxInt
		if len(typed) <= len(meant)+tolerance {
			distance = editDistance(typed, meant)
		}
		if distance > tolerance || distance >= len(meant) {
			if min(len(typed), len(meant)) < 3 || !strings.Contains(meant, typed) && !strings.HasPrefix(typed, meant) {
				continue
			}
			distance = math.MaxInt - 1 // a shortened or lengthened name ranks after any typo
		}
		if distance <= bestDistance {
			best, bestDistance, tied = candidate, distance, distance == bestDistance
		}
	}
	if best == "" || tied {
		return "; use one of " + strings.Join(known, ", ")
	}
	return fmt.Sprintf("; did you mean %q?", best)
}

// editDistance counts the insertions, deletions, substitutions and swaps of
// neighbours that turn a into b.
func editDistance(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			switch {
			case i == 0 || j == 0:
				d[i][j] = i + j
			case a[i-1] == b[j-1]:
				d[i][j] = d[i-1][j-1]
			default:
				d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-1][j-1])
				if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
					d[i][j] = min(d[i][j], 1+d[i-2][j-2])
				}
			}
		}
	}
	return d[len(a)][len(b)]
}
