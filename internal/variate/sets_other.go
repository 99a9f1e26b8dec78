//go:build !amd64 || purego

package variate

import "github.com/lapfield/lapfield/internal/isa"

var kernelSets = [...]kernels{isa.Go: portable}
