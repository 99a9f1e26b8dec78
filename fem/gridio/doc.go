// Package gridio reads grids from GeoTIFF, Esri ASCII and delimited text, and writes
// GeoTIFF that opens in the same place in a GIS.
//
//   - To read a file: [ReadFile]. For a stream: [Read], or [ReadBands] with options.
//   - To fit it with estimate.ECM: [Grid.Mesh].
//   - To fill its gaps with estimate.Auto: [Grid.Data], [Grid.Gaps], then [Grid.Fill].
//   - To save results on its cells: [Grid.Band], then [WriteGeoTIFF].
//
// Coordinates are never reprojected: the coordinate system passes from the file that
// is read to the file that is written.
//
// A file may hold 2²⁸ values in all the bands that are read (2²⁵ on a 32-bit machine),
// and a text 512 MiB. A GeoTIFF beyond that limit, or too short for what it claims, is
// refused before its cells are allocated.
package gridio

import (
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/table"
)

// Every error of this package, but those of reading and writing, matches one of these
// under [errors.Is].
var (
	ErrInvalid  = fault.ErrInvalid  // a file, a grid or an option is malformed or not supported
	ErrTooLarge = fault.ErrTooLarge // beyond a limit of size
)

const maxValues = table.MaxCells
