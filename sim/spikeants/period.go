package spikeants

import (
	"math"
	"math/bits"
	"slices"

	"github.com/mjibson/go-dsp/fft"
)

const (
	blocksPerCycle = 32      // in one trip plus one sleep
	maxBlocks      = 1 << 16 // older ones are left out
)

// Trials already fill the cores, and the size of the pool is a global that is
// safe to set only before any goroutine starts.
func init() { fft.SetWorkerPoolSize(1) }

// spectrum keeps the input of the transform from one series to the next.
type spectrum struct{ input []complex128 }

// dominantPeriod returns the period, in ms, of the highest peak in the spectrum
// of a series, or NaN if the spectrum is empty. The series is first summed in
// blocks of a small share of cycle, the steps of a trip and a sleep.
func (s *spectrum) dominantPeriod(series []int32, cycle int) float64 {
	block := max(1, cycle/blocksPerCycle)
	blocks := min(len(series)/block, maxBlocks)
	if blocks < 2 {
		return math.NaN()
	}
	series = series[len(series)-blocks*block:]
	size := 1 << bits.Len(uint(blocks-1)) // other lengths cost several transforms
	s.input = slices.Grow(s.input[:0], size)[:size]
	var total int64
	for k := range blocks {
		var sum int64
		for _, n := range series[k*block : (k+1)*block] {
			sum += int64(n)
		}
		s.input[k] = complex(float64(sum), 0)
		total += sum
	}
	mean := complex(float64(total)/float64(blocks), 0)
	for k := range blocks {
		s.input[k] -= mean
	}
	clear(s.input[blocks:])

	period, highest := math.NaN(), 0.0
	for k, c := range fft.FFT(s.input)[1 : size/2+1] {
		if power := real(c)*real(c) + imag(c)*imag(c); power > highest {
			period, highest = toMS(size*block)/float64(k+1), power
		}
	}
	return period
}
