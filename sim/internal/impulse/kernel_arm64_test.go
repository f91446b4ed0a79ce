package impulse

import (
	"slices"
	"testing"
)

func TestArm64HasNEON(t *testing.T) {
	if !slices.Contains(Kernels(), NEON) {
		t.Errorf("the kernels are %v, so no test holds NEON to the portable one", Kernels())
	}
}
