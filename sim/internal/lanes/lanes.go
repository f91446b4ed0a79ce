// Package lanes holds the two inner loops of the fast SpikeAnts kernel, each in
// plain Go and in assembly: advancing the ants that observe, and counting the
// spikes that reach them.
//
// The potentials here are float32 estimates, and the versions round them
// differently. The caller allows for that before it draws any conclusion.
package lanes

import (
	"math"
	"slices"
)

// Version names one implementation of the loops.
type Version int

// The versions, slowest first. A processor that runs one runs those before it.
const (
	Plain Version = iota
	AVX2
	AVX512
)

// Use is the version in use. Only a test may lower it.
var Use = fastest()

// Width is the number of lanes in a Block.
const Width = 16

// Degree is that of the polynomial that advances the active potential.
const Degree = 5

// Block holds one observer in each lane. Steps and counts are whole numbers
// below 2^24, and so exact. The assembly relies on the layout.
type Block struct {
	Active      [Width]float32 // after a step's input, before its integration
	Passive     [Width]float32 // likewise
	Heard       [Width]float32 // spikes received so far
	First, Last [Width]float32 // the steps in which the lane advances
	Ant         [Width]int32
}

// Dynamics says how a lane that receives n spikes advances:
//
//	Active  = Active + Rise(Active) - n Weight
//	Passive = Decay Passive + n Weight
//
// The assembly relies on its layout.
type Dynamics struct {
	Rise          [Degree + 1]float32 // a polynomial, from the constant upward
	Decay, Weight float32
	ActiveLimit   float32 // a lane at or above it is flagged
	PassiveLimit  float32 // the step that reaches it becomes a lane's Last
}

// Flags marks lanes of one block, a bit for each.
type Flags struct{ Block, Lanes uint32 }

// Set is the observers of a colony, packed in no order into the first lanes.
type Set struct {
	blocks []Block
	count  uint
	flags  []Flags
}

// Reset empties the set and makes room for a whole colony.
func (s *Set) Reset(ants int) {
	blocks := (ants + Width - 1) / Width
	s.blocks, s.flags = slices.Grow(s.blocks[:0], blocks)[:blocks], slices.Grow(s.flags[:0], blocks)[:blocks]
	clear(s.blocks) // the assembly reads the Ant of vacant lanes too
	for k := range s.blocks {
		for l := range uint(Width) {
			s.blocks[k].vacate(l)
		}
	}
	s.count = 0
}

// vacate leaves a lane that never advances and is never flagged.
func (b *Block) vacate(l uint) { b.First[l], b.Last[l], b.Passive[l] = math.MaxFloat32, -1, 0 }

// Block returns the block that Flags name.
func (s *Set) Block(f Flags) *Block { return &s.blocks[f.Block] }

// Add gives a lane to an ant that has heard nothing yet. Its first step may lie ahead.
func (s *Set) Add(ant, first, last int32, active float32) {
	b, l := &s.blocks[s.count/Width], s.count%Width
	b.Active[l], b.Passive[l], b.Heard[l] = active, 0, 0
	b.First[l], b.Last[l], b.Ant[l] = float32(first), float32(last), ant
	s.count++
}

// Remove fills a lane with the last one. So that no flagged lane moves, remove
// from the highest downward.
func (s *Set) Remove(b *Block, l int) {
	s.count--
	from, k := &s.blocks[s.count/Width], s.count%Width
	b.Active[l], b.Passive[l], b.Heard[l] = from.Active[k], from.Passive[k], from.Heard[k]
	b.First[l], b.Last[l], b.Ant[l] = from.First[k], from.Last[k], from.Ant[k]
	from.vacate(k)
}

// Advance takes every lane through the steps first to last, given a Row for each
// of them, end to end. It flags the lanes that have begun and are now at
// ActiveLimit or past their Last, highest block first, in memory that the next
// call reuses. It also returns the highest Active of the others that have begun,
// or -1 if that is higher.
func (s *Set) Advance(d *Dynamics, rows []uint16, length int, first, last int32) (flags []Flags, highest float32) {
	if s.count == 0 {
		return nil, -1
	}
	blocks, rows := s.blocks[:(s.count+Width-1)/Width], rows[:int(last-first+1)*length]
	var found int
	switch Use {
	case AVX512:
		found, highest = advanceAVX512(blocks, d, &rows[0], length, first, last, &s.flags[0])
	case AVX2:
		found, highest = advanceAVX2(blocks, d, &rows[0], length, first, last, &s.flags[0])
	default:
		found, highest = advance(blocks, d, rows, length, first, last, s.flags)
	}
	return s.flags[:found], highest
}

func advance(
	blocks []Block, d *Dynamics, rows []uint16, length int, first, last int32, flags []Flags,
) (found int, highest float32) {
	highest = -1
	for k := len(blocks) - 1; k >= 0; k-- {
		b, lanes := &blocks[k], uint32(0)
		for step := first; step <= last; step++ {
			b.step(d, rows[int(step-first)*length:], float32(step))
		}
		for l, active := range b.Active {
			switch {
			case b.First[l] > float32(last):
			case b.Last[l] <= float32(last) || active >= d.ActiveLimit:
				lanes |= 1 << l
			case active > highest:
				highest = active
			}
		}
		if lanes != 0 {
			flags[found] = Flags{uint32(k), lanes}
			found++
		}
	}
	return found, highest
}

func (b *Block) step(d *Dynamics, arriving Row, step float32) {
	c := &d.Rise
	for l, ant := range &b.Ant {
		if step < b.First[l] || step > b.Last[l] {
			continue
		}
		n, x := float32(arriving[ant]), b.Active[l]
		input, xx := n*d.Weight, x*x
		b.Active[l] = x + (c[0] - input + c[1]*x + xx*(c[2]+c[3]*x+xx*(c[4]+c[5]*x)))
		b.Passive[l] = d.Decay*b.Passive[l] + input
		b.Heard[l] += n
		if b.Passive[l] >= d.PassiveLimit {
			b.Last[l] = step
		}
	}
}
