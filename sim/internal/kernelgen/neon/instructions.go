package neon

import (
	"fmt"
	"strings"
)

// Word writes an instruction that Go's assembler lacks, from its encoding with
// all registers 0. The registers are Rd, Rn and Rm, and syntax has a %d for each:
// it is the instruction as Arm's manual writes it, and becomes a comment.
func (f *Function) Word(encoding uint32, syntax string, operands ...Vector) {
	shifts := []int{0, 5, 16}
	numbers := make([]any, len(operands))
	for i, v := range operands {
		encoding |= uint32(v) << shifts[i]
		numbers[i] = uint32(v)
	}
	f.Op("WORD $0x%08x // %s", encoding, fmt.Sprintf(syntax, numbers...))
}

func (f *Function) floats(encoding uint32, name string, dst, a, b Vector) {
	f.Word(encoding, name+" v%d.4s, v%d.4s, v%d.4s", dst, a, b)
}

// Add sets dst = a + b, on float32 lanes like the methods that follow.
func (f *Function) Add(dst, a, b Vector) { f.floats(0x4e20d400, "fadd", dst, a, b) }

// Sub sets dst = a - b.
func (f *Function) Sub(dst, a, b Vector) { f.floats(0x4ea0d400, "fsub", dst, a, b) }

// Mul sets dst = a b.
func (f *Function) Mul(dst, a, b Vector) { f.floats(0x6e20dc00, "fmul", dst, a, b) }

// MulLane sets dst to a times one lane of b, so that four factors share a register.
func (f *Function) MulLane(dst, a, b Vector, lane uint32) {
	syntax := fmt.Sprintf("fmul v%%d.4s, v%%d.4s, v%%d.s[%d]", lane)
	f.Word(0x4f809000|lane&1<<21|lane>>1<<11, syntax, dst, a, b)
}

// Min sets dst to the lower of a and b. If one is NaN, it gives the other.
func (f *Function) Min(dst, a, b Vector) { f.floats(0x4ea0c400, "fminnm", dst, a, b) }

// Max sets dst to the higher of a and b. If one is NaN, it gives the other.
func (f *Function) Max(dst, a, b Vector) { f.floats(0x4e20c400, "fmaxnm", dst, a, b) }

// AtLeast fills the lanes of mask where a >= b, and clears the others. As in Go,
// no comparison holds for NaN.
func (f *Function) AtLeast(mask, a, b Vector) { f.floats(0x6e20e400, "fcmge", mask, a, b) }

// Above is AtLeast for a > b.
func (f *Function) Above(mask, a, b Vector) { f.floats(0x6ea0e400, "fcmgt", mask, a, b) }

// AtMostZero is AtLeast for a <= 0.
func (f *Function) AtMostZero(mask, a Vector) {
	f.Word(0x6ea0d800, "fcmle v%d.4s, v%d.4s, #0.0", mask, a)
}

// Convert turns int32 lanes into float32.
func (f *Function) Convert(dst, a Vector) { f.Word(0x4e21d800, "scvtf v%d.4s, v%d.4s", dst, a) }

// WidenBytes extends the 16 signed bytes of a to the 16-bit lanes of low and high.
func (f *Function) WidenBytes(low, high, a Vector) {
	f.Word(0x0f08a400, "sxtl v%d.8h, v%d.8b", low, a)
	f.Word(0x4f08a400, "sxtl2 v%d.8h, v%d.16b", high, a)
}

// WidenHalves extends the 8 signed 16-bit lanes of a to the int32 lanes of low and high.
func (f *Function) WidenHalves(low, high, a Vector) {
	f.Word(0x0f10a400, "sxtl v%d.4s, v%d.4h", low, a)
	f.Word(0x4f10a400, "sxtl2 v%d.4s, v%d.8h", high, a)
}

// AddHalves is WidenHalves, but adds to low and high.
func (f *Function) AddHalves(low, high, a Vector) {
	f.Word(0x0e601000, "saddw v%d.4s, v%d.4s, v%d.4h", low, low, a)
	f.Word(0x4e601000, "saddw2 v%d.4s, v%d.4s, v%d.8h", high, high, a)
}

func (f *Function) bitwise(name string, dst, a, b Vector) {
	f.Op("%s %v.B16, %v.B16, %v.B16", name, b, a, dst)
}

// And sets dst = a & b.
func (f *Function) And(dst, a, b Vector) { f.bitwise("VAND", dst, a, b) }

// Or sets dst = a | b.
func (f *Function) Or(dst, a, b Vector) { f.bitwise("VORR", dst, a, b) }

// Xor sets dst = a ^ b.
func (f *Function) Xor(dst, a, b Vector) { f.bitwise("VEOR", dst, a, b) }

// AndNot sets dst = a &^ b.
func (f *Function) AndNot(dst, a, b Vector) {
	f.Word(0x4e601c00, "bic v%d.16b, v%d.16b, v%d.16b", dst, a, b)
}

// Not sets dst = ^a.
func (f *Function) Not(dst, a Vector) { f.Word(0x6e205800, "mvn v%d.16b, v%d.16b", dst, a) }

// Move copies a to dst.
func (f *Function) Move(dst, a Vector) { f.Op("VMOV %v.B16, %v.B16", a, dst) }

// SetWhere copies the bits of src that are in the mask to dst.
func (f *Function) SetWhere(dst, src, mask Vector) { f.bitwise("VBIT", dst, src, mask) }

// SetUnless copies the bits of src that are not in the mask to dst.
func (f *Function) SetUnless(dst, src, mask Vector) { f.bitwise("VBIF", dst, src, mask) }

// Duplicate puts the low 32 bits of a register in every lane.
func (f *Function) Duplicate(dst Vector, src Register) { f.Op("VDUP %v, %v.S4", src, dst) }

// Any sets dst to a value that is 0 only if the mask is empty. It overwrites the mask.
func (f *Function) Any(dst Register, mask Vector) {
	f.Word(0x6e20a400, "umaxp v%d.16b, v%d.16b, v%d.16b", mask, mask, mask)
	f.Op("VMOV %v.D[0], %v", mask, dst)
}

// BitWeights returns a new vector for StoreBits.
func (f *Function) BitWeights() Vector { return f.Pattern(0x8040201008040201) }

// StoreBits writes the 16 lanes of four masks as 16 bits, and moves the pointer
// past them. It overwrites two spare vectors, which may be masks 0 and 2.
func (f *Function) StoreBits(to Register, masks []Vector, weights, spare, other Vector) {
	f.Op("VUZP1 %v.H8, %v.H8, %v.H8", masks[1], masks[0], spare)
	f.Op("VUZP1 %v.H8, %v.H8, %v.H8", masks[3], masks[2], other)
	f.bitwise("VUZP1", spare, spare, other)
	f.And(spare, spare, weights)
	for range 3 { // each halves the number of bytes that hold bits
		f.bitwise("VADDP", spare, spare, spare)
	}
	f.Op("VST1.P %v.H[0], 2(%v)", spare, to)
}

// Load reads up to two vectors, which need not be consecutive registers, from an
// offset that is a multiple of Bytes.
func (f *Function) Load(from Register, offset int, dst ...Vector) {
	if len(dst) == 1 {
		f.Op("FMOVQ %d(%v), F%d", offset, from, uint32(dst[0]))
		return
	}
	f.Op("FLDPQ %d(%v), (F%d, F%d)", offset, from, uint32(dst[0]), uint32(dst[1]))
}

// LoadAll reads up to four consecutive registers.
func (f *Function) LoadAll(from Register, dst []Vector) { f.Op("VLD1 (%v), %s", from, list(dst)) }

// LoadNext is LoadAll, and moves the pointer past what it read.
func (f *Function) LoadNext(from Register, dst []Vector) {
	f.Op("VLD1.P %d(%v), %s", Bytes*len(dst), from, list(dst))
}

// StoreNext writes up to four consecutive registers, and moves the pointer past them.
func (f *Function) StoreNext(to Register, src []Vector) {
	f.Op("VST1.P %s, %d(%v)", list(src), Bytes*len(src), to)
}

func list(vectors []Vector) string {
	names := make([]string, len(vectors))
	for i, v := range vectors {
		names[i] = v.String() + ".S4"
	}
	return "[" + strings.Join(names, ", ") + "]"
}
