package huge

import (
	"slices"
	"testing"
)

func TestMakeAndClone(t *testing.T) {
	for _, n := range []int{0, 1, threshold/8 + 1} {
		s := Make[int64](n)
		if !slices.Equal(s, make([]int64, n)) {
			t.Fatalf("Make(%d) is not %d zeros", n, n)
		}
		for i := range s {
			s[i] = int64(i)
		}
		if !slices.Equal(Clone(s), s) {
			t.Errorf("the clone of %d values differs", n)
		}
	}
}
