// Package meshgen makes finite-element meshes from what users have.
//
//   - Scattered measurements: [Around], or [AroundSphere] on the globe.
//   - One exact value at each point: [Delaunay].
//   - An outline, perhaps with holes: [Polygon], or [Polygons] for several.
//   - Rivers or roads: [Network].
//   - A grid whose edges should not show: [PaddedGrid].
//   - The whole globe: [Sphere], with [LonLat].
//   - A volume: [Box].
//   - A mesh that is too coarse: [Refine].
//
// To predict from measurements, estimate.Auto needs no mesh: it makes its own.
//
// [Summarize] reports the size and quality of any mesh, and [Strays] the points
// whose coordinates look mistyped. An [Outline] tells which places lie in an area.
//
// Every function is deterministic, leaves its input unchanged, and is safe for
// concurrent use. Its time and memory are close to linear in the number of
// vertices, which [Options].MaxVertices bounds. The largest coordinate of points,
// rings or lines must lie between 1e-45 and 1e45.
package meshgen
