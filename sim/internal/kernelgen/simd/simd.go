// Package simd writes Go assembly for AVX2, AVX-512 and NEON from one
// description of a function. Every operation gives the same bits on all three,
// and the same as Go's float32 and uint32 operations. Nothing is fused.
//
//	file.Function("double", "func(x []float32)", 1, func(f *simd.Function) {
//		x := f.Pointer("x")
//		f.Repeat(f.Length("x"), f.Lanes(), func() {
//			value := x.Load(0)
//			x.Store(0, value.Add(value))
//			x.Advance(f.Bytes())
//		})
//	})
//
// A function that needs more registers than there are fails to generate.
package simd

import (
	"fmt"
	"math"
)

// File collects the functions of one architecture.
type File struct {
	// Name is the instruction set's, which ends the name of each function.
	Name    string
	machine machine
}

// Assembly returns the text of the file.
func (file *File) Assembly(generator string) ([]byte, error) { return file.machine.assembly(generator) }

// RegisterLanes returns how many 32-bit numbers a register holds.
func (file *File) RegisterLanes() int { return file.machine.lanes() }

// Function writes a function. Each of its vectors is so many registers, whose
// instructions are interleaved.
func (file *File) Function(name, signature string, registers int, body func(*Function)) {
	file.machine.begin(name+file.Name, signature)
	body(&Function{machine: file.machine, registers: registers})
	file.machine.end()
}

// Function is a function that is being written.
type Function struct {
	machine   machine
	registers int
	labels    int
}

// Lanes returns how many 32-bit numbers a vector holds.
func (f *Function) Lanes() int { return f.registers * f.machine.lanes() }

// Bytes returns the size of a vector.
func (f *Function) Bytes() int { return 4 * f.Lanes() }

// Pointer returns the address of a slice argument's first element.
func (f *Function) Pointer(name string) Word { return Word{f, f.machine.argument(name, base)} }

// Length returns the length of a slice argument.
func (f *Function) Length(name string) Word { return Word{f, f.machine.argument(name, length)} }

// Integer returns an int argument.
func (f *Function) Integer(name string) Word { return Word{f, f.machine.argument(name, value64)} }

// Number returns a new word with a value.
func (f *Function) Number(value int) Word { return Word{f, f.machine.number(value)} }

// Return sets the function's one result, an int.
func (f *Function) Return(w Word) { f.machine.result(w.register) }

// Argument returns a 32-bit argument in every lane. Like the other constants,
// it must be made outside any loop, and cannot be Set.
func (f *Function) Argument(name string) Vector {
	return f.constant(f.machine.argument(name, value32))
}

// Float returns a number in every lane.
func (f *Function) Float(value float32) Vector { return f.Bits(math.Float32bits(value)) }

// Bits returns the same 32 bits in every lane.
func (f *Function) Bits(value uint32) Vector { return f.constant(f.machine.number(int(value))) }

func (f *Function) constant(word register) Vector {
	constant := f.machine.constant(word)
	return f.vector(func(int) register { return constant })
}

func (f *Function) vector(part func(i int) register) Vector { return Vector{f, f.parts(part)} }

func (f *Function) parts(part func(i int) register) []register {
	parts := make([]register, f.registers)
	for i := range parts {
		parts[i] = part(i)
	}
	return parts
}

func (f *Function) label(name string) string {
	f.labels++
	return fmt.Sprint(name, f.labels)
}

// Repeat runs body, and takes step from left, for as long as left is positive.
func (f *Function) Repeat(left Word, step int, body func()) {
	loop, done := f.label("loop"), f.label("done")
	f.machine.jumpIfZero(left.register, done)
	f.machine.label(loop)
	body()
	f.machine.countDown(left.register, step, loop)
	f.machine.label(done)
}

// While runs body, and again for as long as it returns a mask with any lane.
func (f *Function) While(body func() Mask) {
	loop := f.label("while")
	f.machine.label(loop)
	f.machine.jumpOnMask(body().merged(), true, loop)
}

// If runs body if the mask has any lane.
func (f *Function) If(m Mask, body func()) {
	none := f.label("none")
	f.machine.jumpOnMask(m.merged(), false, none)
	body()
	f.machine.label(none)
}

// BitStore returns a function that writes a mask at an address, a bit for each
// lane. A vector must have 8 or 16 lanes, or any multiple of 8 on x86.
func (f *Function) BitStore() func(address Word, m Mask) {
	store := f.machine.bitStore()
	return func(address Word, m Mask) { store(address.register, m.parts) }
}

// AppendLanes stores first plus the number of each lane of a mask as int32s,
// from list[count] on, and raises count. It may overwrite one element more. It
// is quickest if most masks are empty.
func (f *Function) AppendLanes(m Mask, first, list, count Word) {
	loop, none := f.label("lane"), f.label("none")
	f.machine.jumpOnMask(m.merged(), false, none)
	f.machine.appendLanes(m.parts, first.register, list.register, count.register, loop)
	f.machine.label(none)
}

// Word is a 64-bit integer or an address. Offsets from it are in bytes.
type Word struct {
	f        *Function
	register register
}

// Advance adds to the word.
func (w Word) Advance(by int) { w.f.machine.advance(w.register, by) }

// Plus returns the sum of two words.
func (w Word) Plus(other Word) Word { return Word{w.f, w.f.machine.sum(w.register, other.register)} }

// LoadWord returns the int at an offset.
func (w Word) LoadWord(offset int) Word {
	return Word{w.f, w.f.machine.loadWord(w.register, offset, 8)}
}

// Constant returns the 32 bits at an offset in every lane.
func (w Word) Constant(offset int) Vector {
	return w.f.constant(w.f.machine.loadWord(w.register, offset, 4))
}

// Load returns the vector at an offset, a multiple of 16.
func (w Word) Load(offset int) Vector {
	m := w.f.machine
	return w.f.vector(func(i int) register { return m.load(w.register, offset+4*m.lanes()*i) })
}

// LoadBytes returns a vector with one unsigned byte in each lane.
func (w Word) LoadBytes(offset int) Vector {
	m := w.f.machine
	return w.f.vector(func(i int) register { return m.loadBytes(w.register, offset+m.lanes()*i) })
}

// Store writes a vector at an offset, a multiple of 16.
func (w Word) Store(offset int, v Vector) {
	m := w.f.machine
	for i, part := range v.parts {
		m.store(w.register, offset+4*m.lanes()*i, part)
	}
}

// Prefetch starts to bring the memory at an offset into the outer caches, which
// can wait for more lines at once than the first. The address need not be valid.
func (w Word) Prefetch(offset int) { w.f.machine.prefetch(w.register, offset) }

// Gather returns, for each lane, the 32-bit element with that lane's index.
func (w Word) Gather(index Vector) Vector {
	return w.f.vector(func(i int) register { return w.f.machine.gather(w.register, index.parts[i]) })
}

// Table is a quicker Gather for 32 elements, which it reads at once. A function
// can have one.
func (w Word) Table() func(index Vector) Vector {
	lookUp := w.f.machine.table(w.register)
	return func(index Vector) Vector {
		return w.f.vector(func(i int) register { return lookUp(index.parts[i]) })
	}
}
