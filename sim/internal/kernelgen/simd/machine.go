package simd

// register is a machine's own name for a word, a mask or a part of a vector.
type register any

type operation int

const (
	add operation = iota
	sub
	mul
	div
	lower
	addInt
	subInt
	mulInt
	and
	xor
	leftBy
	rightBy

	left
	right
	toFloat
	duplicate

	above
	atLeast
	equal
	aboveInt
)

// component is a part of an argument.
type component int

const (
	base component = iota
	length
	value32
	value64
)

// machine is an instruction set. A method that returns a register makes a new
// one. Function, Word, Vector and Mask say what the methods do.
type machine interface {
	lanes() int
	begin(name, signature string)
	end()
	assembly(generator string) ([]byte, error)

	argument(name string, part component) register
	result(word register)
	number(value int) register
	advance(word register, by int)
	sum(a, b register) register
	loadWord(address register, offset, bytes int) register

	label(name string)
	jumpIfZero(word register, label string)
	countDown(word register, step int, label string) // jumps while the word is positive
	jumpOnMask(mask register, anyLane bool, label string)

	constant(word register) register // the first few stay in registers, and the rest go on the stack
	load(address register, offset int) register
	loadBytes(address register, offset int) register
	store(address register, offset int, vector register)
	prefetch(address register, offset int)
	gather(address, index register) register
	table(address register) func(index register) register

	move(to, from register)
	unary(op operation, a register, bits int) register
	binary(op operation, a, b register) register
	selectBits(bits, yes, no register) register

	compare(op operation, a, b register) register
	either(a, b register) register
	both(a, b register) register
	zero(mask, a register) register
	bitStore() func(address register, masks []register)
	choose(mask, yes, no register) register
	appendLanes(masks []register, first, list, count register, label string)
}
