package sampler

import "github.com/lapfield/lapfield/noise"

// Model is the field X that solves (κ² − Δ)^(α/2) X = Λ̇.
type Model struct {
	Kappa, Alpha float64
	Noise        noise.Law
}
