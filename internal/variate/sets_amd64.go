//go:build !purego

package variate

import "github.com/lapfield/lapfield/internal/isa"

//go:generate go run -C ../asmgen ./variate -out ../variate/kernels_amd64.s -stubs ../variate/kernels_amd64.go -pkg variate

var kernelSets = [...]kernels{
	isa.Go: portable,
	isa.AVX2: {
		spreadAVX2, uniformsAVX2, boxMullerAVX2, proposeAVX2, boostAVX2,
		sieveAVX2, inverseGaussianAVX2, sqrtAVX2, mixAVX2,
	},
	isa.AVX512: {
		spreadAVX512, uniformsAVX512, boxMullerAVX512, proposeAVX512, boostAVX512,
		sieveAVX512, inverseGaussianAVX512, sqrtAVX512, mixAVX512,
	},
}
