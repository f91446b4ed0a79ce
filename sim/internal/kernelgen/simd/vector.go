package simd

// Vector is lanes of 32 bits. An operation returns a new one.
type Vector struct {
	f     *Function
	parts []register
}

// Mask is a truth value for each lane.
type Mask struct {
	f     *Function
	parts []register
}

func (a Vector) binary(op operation, b Vector) Vector {
	return a.f.vector(func(i int) register { return a.f.machine.binary(op, a.parts[i], b.parts[i]) })
}

func (a Vector) unary(op operation, bits int) Vector {
	return a.f.vector(func(i int) register { return a.f.machine.unary(op, a.parts[i], bits) })
}

// Add, Sub, Mul and Div work on float32.
func (a Vector) Add(b Vector) Vector { return a.binary(add, b) }
func (a Vector) Sub(b Vector) Vector { return a.binary(sub, b) }
func (a Vector) Mul(b Vector) Vector { return a.binary(mul, b) }
func (a Vector) Div(b Vector) Vector { return a.binary(div, b) }

// Min returns the lower float32, and a if b is NaN. If a is NaN, it may be either.
func (a Vector) Min(b Vector) Vector { return b.binary(lower, a) }

// AddInt, SubInt and MulInt work on integers, and wrap around.
func (a Vector) AddInt(b Vector) Vector { return a.binary(addInt, b) }
func (a Vector) SubInt(b Vector) Vector { return a.binary(subInt, b) }
func (a Vector) MulInt(b Vector) Vector { return a.binary(mulInt, b) }

// And and Xor work on bits.
func (a Vector) And(b Vector) Vector { return a.binary(and, b) }
func (a Vector) Xor(b Vector) Vector { return a.binary(xor, b) }

// Left, Right, LeftBy and RightBy shift in 1 to 31 zeros.
func (a Vector) Left(bits int) Vector       { return a.unary(left, bits) }
func (a Vector) Right(bits int) Vector      { return a.unary(right, bits) }
func (a Vector) LeftBy(bits Vector) Vector  { return a.binary(leftBy, bits) }
func (a Vector) RightBy(bits Vector) Vector { return a.binary(rightBy, bits) }

// Float converts int32 to float32.
func (a Vector) Float() Vector { return a.unary(toFloat, 0) }

// Copy returns a variable: a vector that a loop may Set.
func (a Vector) Copy() Vector { return a.unary(duplicate, 0) }

// Set gives a variable a new value.
func (a Vector) Set(b Vector) {
	for i, part := range a.parts {
		a.f.machine.move(part, b.parts[i])
	}
}

// SelectBits takes the bits of yes where a has ones, and of no elsewhere.
func (a Vector) SelectBits(yes, no Vector) Vector {
	return a.f.vector(func(i int) register { return a.f.machine.selectBits(a.parts[i], yes.parts[i], no.parts[i]) })
}

func (a Vector) compare(op operation, b Vector) Mask {
	return Mask{a.f, a.f.parts(func(i int) register { return a.f.machine.compare(op, a.parts[i], b.parts[i]) })}
}

// Above, AtLeast and Equal compare float32. None holds for NaN.
func (a Vector) Above(b Vector) Mask   { return a.compare(above, b) }
func (a Vector) AtLeast(b Vector) Mask { return a.compare(atLeast, b) }
func (a Vector) Equal(b Vector) Mask   { return a.compare(equal, b) }

// AboveInt compares int32.
func (a Vector) AboveInt(b Vector) Mask { return a.compare(aboveInt, b) }

// Select takes yes in the lanes of the mask, and no in the others.
func (m Mask) Select(yes, no Vector) Vector {
	return m.f.vector(func(i int) register { return m.f.machine.choose(m.parts[i], yes.parts[i], no.parts[i]) })
}

// Zero returns a with 0 in the lanes of the mask.
func (m Mask) Zero(a Vector) Vector {
	return m.f.vector(func(i int) register { return m.f.machine.zero(m.parts[i], a.parts[i]) })
}

// And returns the lanes that are in both masks.
func (m Mask) And(other Mask) Mask {
	return Mask{m.f, m.f.parts(func(i int) register { return m.f.machine.both(m.parts[i], other.parts[i]) })}
}

// merged returns a register that has a true lane if any part of the mask has.
func (m Mask) merged() register {
	merged := m.parts[0]
	for _, part := range m.parts[1:] {
		merged = m.f.machine.either(merged, part)
	}
	return merged
}
