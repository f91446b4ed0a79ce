package figure

import (
	"math"
	"strconv"
	"strings"
)

type tick struct {
	value float64
	label string // empty for a minor tick
}

// linearTicks returns the multiples of the finest round step (1, 2 or 5 times a
// power of ten) whose ticks fit.
func linearTicks(low, high float64, whole bool, fits func([]tick) bool) []tick {
	const most = 12
	var last []tick
	for power := int(math.Floor(math.Log10((high - low) / most))); ; power++ {
		for _, digit := range []float64{1, 2, 5} {
			step := digit * math.Pow10(power)
			if whole && step < 1 && high-low >= 1 {
				continue
			}
			var ticks []tick
			for k := math.Ceil(low/step - 1e-9); k <= high/step+1e-9; k++ {
				ticks = append(ticks, tick{k * step, formatTick(k*step, power, max(-low, high))})
			}
			switch {
			case len(ticks) < 2 && len(last) > 0:
				// The coarsest step that gives two ticks is still too fine.
				if ends := []tick{last[0], last[len(last)-1]}; len(last) > 1 && fits(ends) {
					return ends
				}
				return last[:1]
			case len(ticks) <= most && fits(ticks):
				return ticks
			}
			last = ticks
		}
	}
}

// formatTick writes a multiple of 10^power, on an axis that reaches extreme.
func formatTick(value float64, power int, extreme float64) string {
	switch {
	case value == 0:
		return "0"
	case extreme >= 1e6 || extreme < 1e-3:
		digits := int(math.Floor(math.Log10(math.Abs(value))+1e-9)) - power + 1
		return scientific(value, max(digits, 1))
	}
	return withMinus(strconv.FormatFloat(value, 'f', max(0, -power), 64))
}

// formatValue writes a number to six digits, with no zeros to spare.
func formatValue(value float64) string {
	if size := math.Abs(value); finite(value) && size != 0 && (size >= 1e6 || size < 1e-4) {
		return scientific(value, 6)
	}
	return withMinus(strings.NewReplacer("+Inf", "∞", "Inf", "∞").Replace(strconv.FormatFloat(value, 'g', 6, 64)))
}

func scientific(value float64, digits int) string {
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(value, 'e', digits-1, 64), "e")
	if digits > 1 {
		mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
	}
	power, _ := strconv.Atoi(exponent) // FormatFloat wrote it
	return withMinus(mantissa + "e" + strconv.Itoa(power))
}

func withMinus(number string) string { return strings.ReplaceAll(number, "-", "\u2212") }

// logTicks labels 1, 2 and 5 in every decade, or else as many decades as fit.
// Within a narrow range it falls back on linear ticks.
func logTicks(low, high float64, whole bool, fits func([]tick) bool) []tick {
	first, last := int(math.Floor(math.Log10(low))), int(math.Ceil(math.Log10(high)))
	labelled := func(keep func(digit, power int) bool) (major, all []tick) {
		for power := first; power <= last; power++ {
			for digit := 1; digit <= 9; digit++ {
				t := tick{value: float64(digit) * math.Pow10(power)}
				if t.value < low*(1-1e-9) || t.value > high*(1+1e-9) {
					continue
				}
				if keep(digit, power) {
					t.label = formatValue(t.value)
					major = append(major, t)
				}
				if t.label != "" || last-first <= 6 {
					all = append(all, t)
				}
			}
		}
		return major, all
	}
	major, all := labelled(func(digit, _ int) bool { return digit == 1 || digit == 2 || digit == 5 })
	if len(major) < 3 {
		return linearTicks(low, high, whole, fits)
	}
	for stride := 1; len(major) > 10 || !fits(major); stride++ {
		fewer, marks := labelled(func(digit, power int) bool { return digit == 1 && power%stride == 0 })
		if len(fewer) < 2 {
			ends := []tick{major[0], major[len(major)-1]}
			if !fits(ends) {
				return ends[:1]
			}
			return ends
		}
		major, all = fewer, marks
	}
	return all
}
