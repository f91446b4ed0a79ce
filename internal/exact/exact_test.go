package exact

import (
	"hash/fnv"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func newStream() *Stream { return &Stream{Source: rand.NewPCG(1, 2)} }

func TestFunctionsAgreeWithPackageMath(t *testing.T) {
	s := newStream()
	near := func(name string, x, got, want, tolerance float64) {
		if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
			t.Fatalf("%s(%v) = %v, want %v", name, x, got, want)
		}
	}
	for range 20_000 {
		x, y := Lerp(-699, 699, s.Unit()), Lerp(0.01, 3, s.Unit())
		near("Exp", x, Exp(x), math.Exp(x), 2e-13)
		near("Log", math.Exp(x), Log(math.Exp(x)), x, 1e-12)
		near("Log", y, Log(y), math.Log(y), 2e-15)
		near("Pow", y, Pow(y, -0.5), 1/math.Sqrt(y), 1e-14)
	}
	if Log(1) != 0 || Exp(0) != 1 {
		t.Errorf("Log(1) = %v and Exp(0) = %v", Log(1), Exp(0))
	}
}

// Ids and graphs rest on these bits. The sum was taken on amd64, and must hold
// on every processor and in every later version.
func TestBitsNeverChange(t *testing.T) {
	s, sum := newStream(), fnv.New64a()
	gap := s.Geometric(0.02)
	for range 5000 {
		x := Lerp(0.001, 30, s.Unit())
		for _, y := range []float64{x, Log(x), Exp(-x), Pow(x, -0.5), float64(gap(1000))} {
			_, _ = sum.Write(strconv.AppendFloat(nil, y, 'x', -1, 64))
		}
	}
	if got, want := sum.Sum64(), uint64(0x98c0e89df5b75500); got != want {
		t.Errorf("the sum is %#x, want %#x", got, want)
	}
}

func TestUnitExcludesOne(t *testing.T) {
	if low, high := Unit(0), Unit(math.MaxUint64); low != 0 || high != math.Nextafter(1, 0) {
		t.Errorf("Unit spans %v to %v", low, high)
	}
}

func TestGeometric(t *testing.T) {
	const draws = 50_000
	for _, p := range []float64{0.01, 0.3, 0.9, 1} {
		gap, total := newStream().Geometric(p), 0
		for range draws {
			total += gap(math.MaxInt32)
		}
		mean, want := float64(total)/draws, (1-p)/p
		if math.Abs(mean-want) > 4*math.Sqrt((1-p)/draws)/p {
			t.Errorf("at p = %v the mean is %v, want %v", p, mean, want)
		}
	}
	for _, p := range []float64{0, 1e-300, 1e-12} {
		if got := newStream().Geometric(p)(7); got != 7 {
			t.Errorf("at p = %v the gap is %d, want its limit", p, got)
		}
	}
}

func TestRound(t *testing.T) {
	for x, want := range map[float64]float64{0: 0, 1234.56: 1230, -0.00098765: -0.000988, 999.9: 1000} {
		if got := Round(x, 3); got != want {
			t.Errorf("Round(%v, 3) = %v, want %v", x, got, want)
		}
	}
}
