// Package exact gives random numbers and elementary functions whose every bit
// is the same on all processors. math.Log and math.Exp are not: they have
// assembly versions, and Go fuses a multiply with an add on arm64 unless a
// conversion stands between them.
package exact

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
)

// Stream draws numbers from a source with a fixed algorithm.
type Stream struct{ rand.Source }

// Unit returns a uniform number in [0, 1).
func (s *Stream) Unit() float64 { return Unit(s.Uint64()) }

// Unit maps 64 random bits to [0, 1).
func Unit(bits uint64) float64 { return float64(float64(bits>>11) / (1 << 53)) }

// Geometric returns a function that draws the number of failures before the
// first success, at probability p, capped at its argument.
func (s *Stream) Geometric(p float64) func(limit int) int {
	if p >= 1 {
		return func(int) int { return 0 }
	}
	logFailure := Log(1 - p)
	return func(limit int) int {
		if logFailure == 0 {
			return limit
		}
		return int(min(Log(1-s.Unit())/logFailure, float64(limit)))
	}
}

// Choose appends each number from first up to end with probability p, which it
// rounds to 32 bits. It draws from a quick generator that the stream seeds.
func (s *Stream) Choose(chosen []int32, first, end int, p float64) []int32 {
	var quick rand.PCG
	quick.Seed(s.Uint64(), s.Uint64())
	limit, n := uint64(math.Round(p*(1<<32))), len(chosen)
	before := n
	chosen = slices.Grow(chosen, end-first+1)[:n+end-first+1]
	for k := first; k < end; k += 2 {
		// Each number is written, and kept if its draw minus the limit is negative.
		bits := quick.Uint64()
		chosen[n] = int32(k)
		n += int((bits>>32 - limit) >> 63)
		chosen[n] = int32(k + 1)
		n += int((bits&math.MaxUint32 - limit) >> 63)
	}
	if n > before && int(chosen[n-1]) == end { // the last draw's second half was one too many
		n--
	}
	return chosen[:n]
}

// Log returns the natural logarithm of x > 0, to about 15 digits, by the series
// ln m = 2 atanh((m-1)/(m+1)).
func Log(x float64) float64 {
	m, e := math.Frexp(x)
	if m < math.Sqrt2/2 {
		m, e = m+m, e-1
	}
	z := (m - 1) / (m + 1)
	z2 := z * z
	sum := 0.0
	for _, c := range [...]float64{2. / 19, 2. / 17, 2. / 15, 2. / 13, 2. / 11, 2. / 9, 2. / 7, 2. / 5, 2. / 3, 2} {
		sum = float64(sum*z2) + c
	}
	return float64(z*sum) + float64(float64(e)*math.Ln2)
}

// Exp returns e^x for |x| < 700, to about 13 digits, by Taylor's series.
func Exp(x float64) float64 {
	k := math.Round(x / math.Ln2)
	r := x - float64(k*math.Ln2)
	sum := 1.0
	for n := 14.0; n > 0; n-- {
		sum = 1 + float64(sum*r)/n
	}
	return math.Ldexp(sum, int(k))
}

// Pow returns x^y for x > 0.
func Pow(x, y float64) float64 { return Exp(float64(y * Log(x))) }

// Lerp returns the number a share t of the way from low to high.
func Lerp(low, high, t float64) float64 { return low + float64(t*(high-low)) }

// Round returns x to so many significant decimal digits.
func Round(x float64, digits int) float64 {
	var buffer [32]byte
	rounded, _ := strconv.ParseFloat(string(strconv.AppendFloat(buffer[:0], x, 'e', digits-1, 64)), 64)
	return rounded
}
