// Package matfun solves with large sparse positive definite matrices, and raises
// them to real powers.
//
// [Cholesky] factors any such matrix. [Power] applies (C⁻¹K)^p for a diagonal C,
// the finite element form of (κ² − Δ)^p.
//
// A matrix must store both of its triangles. Its entries may come in any order,
// and duplicates are summed. Results are the same bits for any number of workers.
package matfun
