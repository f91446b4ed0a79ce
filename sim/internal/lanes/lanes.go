// Package lanes holds the two inner loops of the fast SpikeAnts kernel, each in
// plain Go and in AVX2: advancing the ants that observe, and counting the spikes
// that reach them.
//
// The potentials here are estimates, and the two versions round them
// differently. The caller allows for that before it draws any conclusion.
package lanes

// Width is the number of lanes in a Block.
const Width = 8

// Degree is that of the polynomial that advances the active potential.
const Degree = 5

// Block holds one observer in each lane. The assembly relies on its layout.
type Block struct {
	Active   [Width]float64 // after a step's input, before its integration
	Passive  [Width]float64 // likewise, counted in spikes
	Ant      [Width]int32
	Heard    [Width]int32 // spikes received so far
	Deadline [Width]int32 // the last step of the observation
	_        [Width]int32 // fills the cache line
}

// Dynamics says how a lane that receives n spikes advances:
//
//	Active  = Polynomial(Active) - n Weight
//	Passive = Decay Passive + n
//
// The assembly relies on its layout.
type Dynamics struct {
	Polynomial                Polynomial
	Decay, Weight             float64
	ActiveLimit, PassiveLimit float64 // a lane at either is flagged
}

// Polynomial lists coefficients from the constant upward.
type Polynomial [Degree + 1]float64

// At evaluates p.
func (p *Polynomial) At(x float64) float64 {
	xx := x * x
	return p[0] + p[1]*x + xx*(p[2]+p[3]*x+xx*(p[4]+p[5]*x))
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
	if len(s.blocks) < blocks {
		s.blocks, s.flags = make([]Block, blocks), make([]Flags, blocks)
	}
	clear(s.blocks[:blocks]) // the assembly reads the Ant of unused lanes too
	s.count = 0
}

// Block returns the block that Flags name.
func (s *Set) Block(f Flags) *Block { return &s.blocks[f.Block] }

// Add gives a lane to an ant that has heard nothing yet.
func (s *Set) Add(ant, deadline int32, active float64) {
	b, l := &s.blocks[s.count/Width], s.count%Width
	b.Active[l], b.Passive[l], b.Ant[l], b.Heard[l], b.Deadline[l] = active, 0, ant, 0, deadline
	s.count++
}

// Remove fills a lane with the last one. So that no flagged lane moves, remove
// from the highest downward.
func (s *Set) Remove(b *Block, l int) {
	s.count--
	from, k := &s.blocks[s.count/Width], s.count%Width
	b.Active[l], b.Passive[l] = from.Active[k], from.Passive[k]
	b.Ant[l], b.Heard[l], b.Deadline[l] = from.Ant[k], from.Heard[k], from.Deadline[k]
}

// Advance takes every observer through a step, given a Row of the spikes that
// arrive in it. It returns the lanes that are at a limit or at their deadline,
// highest block first, in memory that the next call reuses.
func (s *Set) Advance(d *Dynamics, arriving Row, step int32) []Flags {
	if s.count == 0 {
		return nil
	}
	if Vector {
		return s.flags[:advanceAVX2(&s.blocks[0], s.count, d, &arriving[0], step, &s.flags[0])]
	}
	return s.advance(d, arriving, step)
}

func (s *Set) advance(d *Dynamics, arriving Row, step int32) []Flags {
	flags := s.flags[:0]
	used := (s.count-1)%Width + 1
	for k := int(s.count-1) / Width; k >= 0; k-- {
		b, lanes := &s.blocks[k], uint32(0)
		for l, ant := range b.Ant[:used] {
			n := arriving[ant]
			active := d.Polynomial.At(b.Active[l]) - float64(n)*d.Weight
			passive := d.Decay*b.Passive[l] + float64(n)
			b.Active[l], b.Passive[l] = active, passive
			b.Heard[l] += int32(n)
			if active >= d.ActiveLimit || passive >= d.PassiveLimit || b.Deadline[l] == step {
				lanes |= 1 << l
			}
		}
		if lanes != 0 {
			flags = append(flags, Flags{uint32(k), lanes})
		}
		used = Width
	}
	return flags
}
