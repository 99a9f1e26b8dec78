// Package noise holds the laws of the noise that drives a field.
//
// On a region of area a, the noise is the normal variance-mean mixture
//
//	Λ = γτa + μV + σ√V Z,    Z ~ N(0, 1),
//
// where the weight V has mean τa and the law that the [Family] names. Disjoint
// regions are independent, and their noise adds up to the noise of their union,
// so one [Law] describes the same process on every mesh. A small τa gives rare
// large jumps; as τa grows, Λ tends to a normal variable.
//
// All values in this package are safe for concurrent use.
package noise
