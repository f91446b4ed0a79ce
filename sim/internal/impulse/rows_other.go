//go:build !amd64

package impulse

const haveAssembly = false

func addRows([]int32, []byte, int, []int32, []int32) {
	panic("impulse: a bit matrix is built only for the amd64 kernels")
}
