// Package estimate fits a [sampler.Model] to data, and predicts from the fit.
//
// Choose the fit by what was measured:
//
//   - ECM takes the field itself at every vertex of a mesh, such as a grid of
//     elevations. It allows rounding, ties, windows, masks and any α.
//   - Latent takes noisy measurements at scattered points, and predicts between
//     them.
//
// A fit that stops early, because its context ends or because it does not
// converge, returns its best result together with the error.
package estimate
