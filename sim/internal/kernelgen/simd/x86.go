package simd

import (
	"errors"
	"regexp"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
	"github.com/mmcloughlin/avo/reg"
)

// AVX2 returns an empty file for processors with AVX2 and BMI1.
func AVX2() *File { return &File{Name: "AVX2", machine: &x86{c: build.NewContext()}} }

// AVX512 returns an empty file for processors with AVX-512 F and DQ.
func AVX512() *File { return &File{Name: "AVX512", machine: &x86{c: build.NewContext(), wide: true}} }

// x86 leaves the choice of registers to avo. In Go's assembly the destination
// comes last, and VSUBPS(b, a, d) is d = a - b.
type x86 struct {
	c         *build.Context
	wide      bool // AVX-512
	constants int
}

type op = operand.Op

func (x *x86) lanes() int {
	if x.wide {
		return 16
	}
	return 8
}

func (x *x86) vector() reg.VecVirtual {
	if x.wide {
		return x.c.ZMM()
	}
	return x.c.YMM()
}

func (x *x86) mask() reg.Register {
	if x.wide {
		return x.c.K()
	}
	return x.c.YMM()
}

// fetch returns a register, into which it loads a constant that is on the stack.
func (x *x86) fetch(vector register) op {
	if operand.IsMem(vector.(op)) {
		return x.copy(vector)
	}
	return vector.(op)
}

func (x *x86) copy(vector register) op {
	result := x.vector()
	x.move(result, vector)
	return result
}

func memory(address register, offset int) operand.Mem {
	return operand.Mem{Base: address.(reg.Register), Disp: offset}
}

func (x *x86) begin(name, signature string) {
	x.c.Function(name)
	x.c.SignatureExpr(signature)
	x.constants = 0
}

func (x *x86) end() {
	x.c.VZEROUPPER()
	x.c.RET()
}

func (x *x86) assembly(generator string) ([]byte, error) {
	file, err := x.c.Result()
	if err != nil {
		return nil, err
	}
	if err := pass.Compile.Execute(file); err != nil {
		return nil, err
	}
	text, err := printer.NewGoAsm(printer.Config{Name: generator}).Print(file)
	if !x.wide && regexp.MustCompile(`\b[XY](1[6-9]|[23]\d)\b`).Match(text) {
		return nil, errors.New("a function needs more than the 16 registers of AVX2")
	}
	return text, err
}

func (x *x86) argument(name string, part component) register {
	word := x.c.GP64()
	switch part {
	case base:
		x.c.Load(x.c.Param(name).Base(), word)
	case length:
		x.c.Load(x.c.Param(name).Len(), word)
	case value64:
		x.c.Load(x.c.Param(name), word)
	case value32:
		place, err := x.c.Param(name).Resolve()
		if err != nil {
			panic(err)
		}
		x.c.MOVL(place.Addr, word.As32())
	}
	return word
}

func (x *x86) result(word register) { x.c.Store(word.(reg.Register), x.c.ReturnIndex(0)) }

func (x *x86) number(value int) register {
	word := x.c.GP64()
	x.c.MOVL(operand.U32(value), word.As32())
	return word
}

func (x *x86) advance(word register, by int) { x.c.ADDQ(operand.I32(by), word.(op)) }

func (x *x86) sum(a, b register) register {
	word := x.c.GP64()
	x.c.LEAQ(memory(a, 0).Idx(b.(reg.Register), 1), word)
	return word
}

func (x *x86) loadWord(address register, offset, bytes int) register {
	word := x.c.GP64()
	if bytes == 4 {
		x.c.MOVL(memory(address, offset), word.As32())
	} else {
		x.c.MOVQ(memory(address, offset), word)
	}
	return word
}

func (x *x86) label(name string) { x.c.Label(name) }

func (x *x86) jumpIfZero(word register, label string) {
	x.c.TESTQ(word.(op), word.(op))
	x.c.JZ(operand.LabelRef(label))
}

func (x *x86) countDown(word register, step int, label string) {
	x.c.SUBQ(operand.I32(step), word.(op))
	x.c.JG(operand.LabelRef(label))
}

func (x *x86) jumpOnMask(mask register, anyLane bool, label string) {
	if x.wide {
		x.c.KORTESTW(mask.(op), mask.(op))
	} else {
		x.c.VTESTPS(mask.(op), mask.(op))
	}
	if anyLane {
		x.c.JNZ(operand.LabelRef(label))
	} else {
		x.c.JZ(operand.LabelRef(label))
	}
}

func (x *x86) constant(word register) register {
	scalar, vector := x.c.XMM(), x.vector()
	x.c.VMOVD(word.(reg.GP).As32(), scalar)
	x.c.VBROADCASTSS(scalar, vector)
	x.constants++
	if x.constants <= x.lanes()-5 {
		return vector
	}
	place := x.c.AllocLocal(4 * x.lanes())
	x.c.VMOVUPS(vector, place)
	return place
}

func (x *x86) load(address register, offset int) register { return x.copy(memory(address, offset)) }

func (x *x86) loadBytes(address register, offset int) register {
	result := x.vector()
	x.c.VPMOVZXBD(memory(address, offset), result)
	return result
}

func (x *x86) store(address register, offset int, vector register) {
	x.c.VMOVUPS(x.fetch(vector), memory(address, offset))
}

func (x *x86) prefetch(address register, offset int) { x.c.PREFETCHT2(memory(address, offset)) }

func (x *x86) gather(address, index register) register {
	elements := memory(address, 0).Idx(index.(reg.Register), 4)
	result, everyLane := x.copy(index), x.mask()
	if x.wide {
		x.c.KXNORW(reg.K0, reg.K0, everyLane)
		x.c.VPGATHERDD(elements, everyLane, result)
	} else {
		x.c.VPCMPEQD(result, result, everyLane)
		x.c.VPGATHERDD(everyLane, elements, result)
	}
	// Keep the index alive, or avo may give its register to the mask.
	x.c.VMOVUPS(index.(op), index.(op))
	return result
}

func (x *x86) table(address register) func(index register) register {
	if x.wide {
		low, high := x.load(address, 0), x.load(address, 64)
		return func(index register) register {
			result := x.copy(index)
			x.c.VPERMI2D(high.(op), low.(op), result)
			return result
		}
	}
	return func(index register) register {
		quarter := func(i int) register {
			result := x.vector()
			x.c.VPERMD(memory(address, 32*i), index.(op), result)
			return result
		}
		// A blend looks at the top bit of each lane.
		odd := x.unary(left, index, 28)
		low, high := x.choose(odd, quarter(1), quarter(0)), x.choose(odd, quarter(3), quarter(2))
		return x.choose(x.unary(left, index, 27), high, low)
	}
}

func (x *x86) move(to, from register) { x.c.VMOVUPS(from.(op), to.(op)) }

func (x *x86) unary(kind operation, a register, bits int) register {
	result := x.vector()
	switch kind {
	case left:
		x.c.VPSLLD(operand.U8(bits), x.fetch(a), result)
	case right:
		x.c.VPSRLD(operand.U8(bits), x.fetch(a), result)
	case toFloat:
		x.c.VCVTDQ2PS(a.(op), result)
	default:
		x.move(result, a)
	}
	return result
}

func (x *x86) binary(kind operation, a, b register) register {
	instructions := map[operation]func(...op){
		add: x.c.VADDPS, sub: x.c.VSUBPS, mul: x.c.VMULPS, div: x.c.VDIVPS, lower: x.c.VMINPS,
		addInt: x.c.VPADDD, subInt: x.c.VPSUBD, mulInt: x.c.VPMULLD,
		and: x.c.VANDPS, xor: x.c.VXORPS, leftBy: x.c.VPSLLVD, rightBy: x.c.VPSRLVD,
	}
	commutes := kind == add || kind == mul || kind == addInt || kind == mulInt || kind == and || kind == xor
	if commutes && operand.IsMem(a.(op)) {
		a, b = b, a
	}
	result := x.vector()
	instructions[kind](b.(op), x.fetch(a), result)
	return result
}

func (x *x86) selectBits(bits, yes, no register) register {
	if !x.wide {
		return x.binary(xor, x.binary(and, x.binary(xor, yes, no), bits), no)
	}
	const firstChooses = 0xca
	result := x.copy(bits)
	x.c.VPTERNLOGD(operand.U8(firstChooses), no.(op), x.fetch(yes), result)
	return result
}

func (x *x86) compare(kind operation, a, b register) register {
	mask := x.mask()
	if kind == aboveInt {
		x.c.VPCMPGTD(b.(op), x.fetch(a), mask)
		return mask
	}
	predicates := map[operation]operand.U8{above: 0x1e, atLeast: 0x1d, equal: 0}
	x.c.VCMPPS(predicates[kind], b.(op), x.fetch(a), mask)
	return mask
}

func (x *x86) either(a, b register) register {
	mask := x.mask()
	if x.wide {
		x.c.KORW(a.(op), b.(op), mask)
	} else {
		x.c.VORPS(a.(op), b.(op), mask)
	}
	return mask
}

func (x *x86) both(a, b register) register {
	mask := x.mask()
	if x.wide {
		x.c.KANDW(a.(op), b.(op), mask)
	} else {
		x.c.VANDPS(a.(op), b.(op), mask)
	}
	return mask
}

func (x *x86) zero(mask, a register) register {
	if x.wide {
		result := x.copy(a)
		x.c.VXORPS(result, result, mask.(op), result)
		return result
	}
	result := x.vector()
	x.c.VANDNPS(a.(op), mask.(op), result)
	return result
}

func (x *x86) bitStore() func(address register, masks []register) {
	return func(address register, masks []register) {
		for i, mask := range masks {
			if x.wide {
				x.c.KMOVW(mask.(op), memory(address, 2*i))
				continue
			}
			bits := x.c.GP32()
			x.c.VMOVMSKPS(mask.(op), bits)
			x.c.MOVB(bits.As8(), memory(address, i))
		}
	}
}

func (x *x86) choose(mask, yes, no register) register {
	result := x.vector()
	if x.wide {
		x.c.VBLENDMPS(yes.(op), x.fetch(no), mask.(op), result)
	} else {
		x.c.VBLENDVPS(mask.(op), yes.(op), x.fetch(no), result)
	}
	return result
}

func (x *x86) appendLanes(masks []register, first, list, count register, label string) {
	bits, lane := x.c.GP64(), x.c.GP64()
	for i, mask := range masks {
		part := bits
		if i > 0 {
			part = x.c.GP64()
		}
		if x.wide {
			x.c.KMOVW(mask.(op), part.As32())
		} else {
			x.c.VMOVMSKPS(mask.(op), part.As32())
		}
		if i > 0 {
			x.c.SHLQ(operand.U8(i*x.lanes()), part)
			x.c.ORQ(part, bits)
		}
	}
	x.c.Label(label)
	x.c.TZCNTQ(bits, lane)
	x.c.ADDQ(first.(op), lane)
	x.c.MOVL(lane.As32(), memory(list, 0).Idx(count.(reg.Register), 4))
	x.c.INCQ(count.(op))
	x.c.BLSRQ(bits, bits)
	x.c.JNZ(operand.LabelRef(label))
}
