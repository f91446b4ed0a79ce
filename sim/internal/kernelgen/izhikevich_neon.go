package main

import (
	"math"

	"github.com/spikephase/spikephase/sim/internal/kernelgen/neon"
)

// The lanes of the register that holds the factors of izhikevichNEON.
const (
	wExcLane = iota
	wInhLane
	hLane
	squareLane // 0.04
)

// The rows of the table of cells.
const (
	rowA = iota
	rowB
	rowC
	rowD
)

// izhikevichGroup is the registers of the 16 neurons that are in flight. With
// the constants, they are all 32.
type izhikevichGroup struct {
	f *neon.Function

	v, u, input, lowest []neon.Vector
	term, fired         []neon.Vector
	spare               []neon.Vector // two, for constants of the cells
	cells               neon.Register // the group's place in the table of cells

	factors, linear, offset, peak, floor, weights neon.Vector
}

// izhikevichNEON writes the NEON twin of step in sim/izhikevich/neuron.go, with
// the same operations in the same order.
func izhikevichNEON(file *neon.File) {
	f := file.Function("stepNEON", izhikevichSignature)
	g := newIzhikevichGroup(f)
	vs, us, exc, inh, fired := f.Base("v"), f.Base("u"), f.Base("exc"), f.Base("inh"), f.Base("fired")
	table, substeps, end := f.Argument("cells"), f.Argument("substeps"), f.Len("v")
	neuron, left, unstable := f.Register(), f.Register(), f.Register()
	f.Op("MOVD ZR, %v", neuron)
	f.Op("MOVD ZR, %v", unstable)

	f.Label("group")
	f.Op("AND $%d, %v, %v", block-1, neuron, g.cells)
	f.Op("ADD %v<<2, %v, %[1]v", g.cells, table)
	inputNEON(f, g.input, g.term, exc, inh, g.factors)
	f.LoadAll(vs, g.v)
	f.LoadAll(us, g.u)
	f.LoadAll(vs, g.lowest)
	g.substep(false)
	f.Op("SUBS $1, %v, %v", substeps, left)
	f.Op("BEQ reset")

	f.Label("substep")
	f.Comment("Only lanes below the peak continue.")
	eachWay(func(i int) { f.AtLeast(g.fired[i], g.v[i], g.peak) })
	eachWay(func(i int) { f.Min(g.lowest[i], g.lowest[i], g.v[i]) })
	g.substep(true)
	f.Op("SUBS $1, %v", left)
	f.Op("BNE substep")

	f.Label("reset")
	g.reset()
	f.StoreBits(fired, g.fired, g.weights, g.spare[0], g.spare[1])
	f.StoreNext(vs, g.v)
	f.StoreNext(us, g.u)
	g.flag(unstable, "next")

	f.Label("next")
	f.Op("ADD $%d, %v", ways*neon.Lanes, neuron)
	f.Op("CMP %v, %v", end, neuron)
	f.Op("BLT group")

	f.Op("CMP $0, %v", unstable)
	f.Op("CSET NE, %v", unstable)
	f.SetResult("unstable", unstable)
	f.Op("RET")
}

func newIzhikevichGroup(f *neon.Function) *izhikevichGroup {
	g := &izhikevichGroup{
		f: f, v: f.Vectors(ways), u: f.Vectors(ways), input: f.Vectors(ways), lowest: f.Vectors(ways),
		term: f.Vectors(ways), fired: f.Vectors(ways), spare: f.Vectors(2), cells: f.Register(),
		factors: weightsNEON(f), linear: f.Constant(5), offset: f.Constant(140),
		peak: f.Broadcast("peak"), floor: f.Broadcast("floor"), weights: f.BitWeights(),
	}
	f.Op("VMOV %v, %v.S[%d]", f.Fetch(neon.Scratch, f.Param("h")), g.factors, hLane)
	f.Op("MOVD $%#x, %v // 0.04", math.Float32bits(0.04), neon.Scratch)
	f.Op("VMOV %v, %v.S[%d]", neon.Scratch, g.factors, squareLane)
	return g
}

// eachWay emits an instruction for every vector in flight.
func eachWay(emit func(i int)) {
	for i := range ways {
		emit(i)
	}
}

// withCells emits instructions for every vector, given its constants from a row of the table.
func (g *izhikevichGroup) withCells(row int, emit func(i int, constant neon.Vector)) {
	for i := 0; i < ways; i += 2 {
		g.f.Load(g.cells, 4*row*block+i*neon.Bytes, g.spare...)
		emit(i, g.spare[0])
		emit(i+1, g.spare[1])
	}
}

// substep takes one Euler step. If masked, the lanes that have fired stay as they are.
func (g *izhikevichGroup) substep(masked bool) {
	f, t := g.f, g.term
	advance := func(variable []neon.Vector) {
		eachWay(func(i int) { f.MulLane(t[i], t[i], g.factors, hLane) })
		if masked {
			eachWay(func(i int) { f.AndNot(t[i], t[i], g.fired[i]) })
		}
		eachWay(func(i int) { f.Add(variable[i], variable[i], t[i]) })
	}
	f.Comment("v += h * ((0.04*v + 5)*v + 140 - u + I)")
	eachWay(func(i int) { f.MulLane(t[i], g.v[i], g.factors, squareLane) })
	eachWay(func(i int) { f.Add(t[i], t[i], g.linear) })
	eachWay(func(i int) { f.Mul(t[i], t[i], g.v[i]) })
	eachWay(func(i int) { f.Add(t[i], t[i], g.offset) })
	eachWay(func(i int) { f.Sub(t[i], t[i], g.u[i]) })
	eachWay(func(i int) { f.Add(t[i], t[i], g.input[i]) })
	advance(g.v)
	f.Comment("u += h * (a * (b*v - u))")
	g.withCells(rowB, func(i int, b neon.Vector) { f.Mul(t[i], b, g.v[i]) })
	eachWay(func(i int) { f.Sub(t[i], t[i], g.u[i]) })
	g.withCells(rowA, func(i int, a neon.Vector) { f.Mul(t[i], a, t[i]) })
	advance(g.u)
}

func (g *izhikevichGroup) reset() {
	f := g.f
	f.Comment("Where v >= peak: v = c, u += d.")
	eachWay(func(i int) { f.AtLeast(g.fired[i], g.v[i], g.peak) })
	g.withCells(rowC, func(i int, c neon.Vector) { f.SetWhere(g.v[i], c, g.fired[i]) })
	g.withCells(rowD, func(i int, d neon.Vector) {
		f.And(d, d, g.fired[i])
		f.Add(g.u[i], g.u[i], d)
	})
}

// flag sets bits of a register if a spike was unstable. It may branch to done.
func (g *izhikevichGroup) flag(unstable neon.Register, done string) {
	f, t := g.f, g.term
	f.Comment("Such a spike is unstable if lowest < floor and I <= 0. Most groups have no such lowest.")
	f.Min(t[0], g.lowest[0], g.lowest[1])
	f.Min(t[1], g.lowest[2], g.lowest[3])
	f.Min(t[0], t[0], t[1])
	f.Above(t[0], g.floor, t[0])
	f.Any(neon.Scratch, t[0])
	f.Op("CBZ %v, %s", neon.Scratch, done)
	eachWay(func(i int) {
		f.Above(t[i], g.floor, g.lowest[i])
		f.And(g.fired[i], g.fired[i], t[i])
		f.AtMostZero(t[i], g.input[i])
		f.And(t[i], g.fired[i], t[i])
	})
	for _, other := range t[1:] {
		f.Or(t[0], t[0], other)
	}
	f.Any(neon.Scratch, t[0])
	f.Op("ORR %v, %v", neon.Scratch, unstable)
}

// weightsNEON returns a new vector with the arguments wExc and wInh in their lanes.
func weightsNEON(f *neon.Function) neon.Vector {
	weights := f.Broadcast("wExc")
	f.Op("VMOV %v, %v.S[%d]", f.Fetch(neon.Scratch, f.Param("wInh")), weights, wInhLane)
	return weights
}

// inputNEON computes impulse.Input.At into dst, and moves on in the counts. It
// overwrites spare.
func inputNEON(f *neon.Function, dst, spare []neon.Vector, exc, inh neon.Register, weights neon.Vector) {
	f.Comment("I = wExc*exc + wInh*inh")
	f.LoadNext(exc, dst)
	f.LoadNext(inh, spare)
	eachWay(func(i int) {
		f.Convert(dst[i], dst[i])
		f.Convert(spare[i], spare[i])
		f.MulLane(dst[i], dst[i], weights, wExcLane)
		f.MulLane(spare[i], spare[i], weights, wInhLane)
		f.Add(dst[i], dst[i], spare[i])
	})
}
