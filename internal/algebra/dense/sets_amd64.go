//go:build !purego

package dense

import "github.com/lapfield/lapfield/internal/plumbing/isa"

//go:generate go run -C ../../dev/asmgen ./dense -out ../../algebra/dense/kernels_amd64.s -stubs ../../algebra/dense/kernels_amd64.go -pkg dense

var kernelSets = [...]Kernels{
	isa.Go: portable,
	isa.AVX2: {
		product: productAVX2, divide: divideAVX2, factor: factorScalar, outer: outerAVX2, pull: pullAVX2,
		load: loadAVX2, expand: expandAVX2, gather: gatherAVX2, transpose: transposeAVX2,
		forward: forwardScalar, backward: backwardScalar, forwardLanes: forwardAVX2, backwardLanes: backwardAVX2,
	},
	isa.AVX512: {
		product: productAVX512, divide: divideAVX512, factor: factorScalar, outer: outerAVX512, pull: pullAVX512,
		load: loadAVX2, expand: expandAVX2, gather: gatherAVX2, transpose: transposeAVX2,
		forward: forwardScalar, backward: backwardScalar, forwardLanes: forwardAVX512, backwardLanes: backwardAVX512,
	},
}
