package main

import "github.com/spikephase/spikephase/sim/internal/kernelgen/neon"

// lifNEON writes the NEON twin of step in sim/lif/neuron.go.
func lifNEON(file *neon.File) {
	f := file.Function("stepNEON", lifSignature)
	v, wait, input, t, free := f.Vectors(ways), f.Vectors(ways), f.Vectors(ways), f.Vectors(ways), f.Vectors(ways)
	factors, decay, threshold := weightsNEON(f), f.Broadcast("decay"), f.Broadcast("threshold")
	reset, refractory := f.Broadcast("reset"), f.Broadcast("refractory")
	zero, one, weights := f.Constant(0), f.Constant(1), f.BitWeights()
	vs, waits, exc, inh, fired := f.Base("v"), f.Base("wait"), f.Base("exc"), f.Base("inh"), f.Base("fired")
	left := f.Len("v")

	f.Label("group")
	f.LoadAll(vs, v)
	f.LoadAll(waits, wait)
	inputNEON(f, input, t, exc, inh, factors)

	f.Comment("Where the wait is over, v = decay*v + I. Elsewhere count down.")
	eachWay(func(i int) {
		f.AtMostZero(free[i], wait[i])
		f.Mul(t[i], decay, v[i])
		f.Add(t[i], t[i], input[i])
		f.SetWhere(v[i], t[i], free[i])
		f.Sub(wait[i], wait[i], one)
		f.Max(wait[i], wait[i], zero)
	})

	f.Comment("Of the former, those at the threshold fire.")
	eachWay(func(i int) {
		f.AtLeast(t[i], t[i], threshold)
		f.And(t[i], t[i], free[i])
		f.SetWhere(v[i], reset, t[i])
		f.SetWhere(wait[i], refractory, t[i])
	})
	f.StoreBits(fired, t, weights, t[0], t[2])
	f.StoreNext(vs, v)
	f.StoreNext(waits, wait)

	f.Op("SUBS $%d, %v", ways*neon.Lanes, left)
	f.Op("BGT group")
	f.Op("RET")
}
