// Package sampler simulates Matérn fields that are driven by non-Gaussian noise.
//
// A [Model] is the field X that solves
//
//	(κ² − Δ)^(α/2) X = Λ̇,
//
// and its methods give what theory says of X. A [Sampler] draws it on a mesh, by
// Algorithm 5.1 of D. Bolin, "Spatial Matérn fields driven by non-Gaussian
// noise". With the lumped mass C, the stiffness G and K = κ²C + G, a draw is
//
//	x = (C⁻¹K)^(−α/2) C⁻¹ Λ,
//
// where Λ holds the noise on the area of each vertex. The boundary reflects, so
// the variance rises within about a range of it; let the mesh reach that far
// beyond the region of interest. [Sampler.Variances] shows the effect exactly.
//
// Draws are numbered. Each depends on the seed and its index alone: not on the
// workers, the batch, or the draws before it. So any job scheduler can split an
// ensemble over machines by ranges of the index.
package sampler
