package gridio

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lapfield/lapfield/fem/gridio/internal/tiff"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// The keys of GeoTIFF that we look at, and their values.
const (
	modelKey, projected, geographic = 1024, 1, 2
	rasterKey, asArea, asPoint      = 1025, 1, 2
	geographicKey                   = 2048
	angleKey, degree, anyDegree     = 2054, 9102, 9122
	projectedKey                    = 3072
	citationKey                     = 3073

	userDefined = 32767
)

// A system is a coordinate system in the three tags that GeoTIFF keeps it in. They
// are carried whole, so that no projection need be understood. It is immutable.
type system struct {
	// keys has a header of four numbers. Then each key has its own number, the tag that
	// holds its values, their count and their offset, or else 0, 1 and the value itself.
	keys    []uint16
	doubles []float64
	text    string
}

// value returns the place in keys of a key's one value, or 0.
func (s *system) value(key uint16) int {
	for i := 4; i+3 < len(s.keys) && i/4 <= int(s.keys[3]); i += 4 {
		if s.keys[i] == key && s.keys[i+1] == 0 {
			return i + 3
		}
	}
	return 0
}

// get returns a key's value, or 0.
func (s *system) get(key uint16) int {
	if i := s.value(key); i > 0 {
		return int(s.keys[i])
	}
	return 0
}

func readSystem(d *tiff.Directory) *system {
	s := &system{doubles: d.Floats(geoDoublesTag), text: d.Text(geoTextTag)}
	for _, key := range d.Ints(geoKeysTag) {
		s.keys = append(s.keys, uint16(key))
	}
	return s
}

// entries returns the tags of the system, for cells that are areas.
func (s *system) entries() []tiff.Entry {
	keys := slices.Clone(s.keys)
	if i := s.value(rasterKey); i > 0 {
		keys[i] = asArea
	}
	return []tiff.Entry{tiff.Shorts(geoKeysTag, keys...), tiff.Doubles(geoDoublesTag, s.doubles...), tiff.Text(geoTextTag, s.text)}
}

func (s *system) epsg() int {
	code := s.get(projectedKey)
	if model := s.get(modelKey); model == geographic || model == 0 && code == 0 {
		code = s.get(geographicKey)
	}
	if code >= userDefined {
		return 0
	}
	return code
}

func (s *system) inDegrees() bool {
	if _, wkt, ok := strings.Cut(s.text, esriPrefix); ok && s.get(modelKey) == userDefined {
		return strings.HasPrefix(wkt, "GEOGCS") && strings.Contains(strings.ToLower(wkt), `unit["degree`)
	}
	isAngular := s.get(modelKey) == geographic || s.get(modelKey) == 0 && s.get(projectedKey) == 0 && s.get(geographicKey) != 0
	return isAngular && slices.Contains([]int{0, degree, anyDegree}, s.get(angleKey)) && !slices.Contains(gradCodes, s.epsg())
}

// systemOf returns the system with an EPSG code, or no system for zero.
func systemOf(code int) (*system, error) {
	model, key := uint16(projected), uint16(projectedKey)
	switch {
	case code == 0:
		return new(system), nil
	case code < 1024 || code >= userDefined:
		return nil, fault.Invalid("EPSG is %d, and GeoTIFF holds codes from 1024 to 32766; use one such as 4326, or 0 for none", code)
	case isGeographic(code):
		model, key = geographic, geographicKey
	}
	return &system{keys: []uint16{1, 1, 0, 3, modelKey, 0, 1, model, rasterKey, 0, 1, asArea, key, 0, 1, uint16(code)}}, nil
}

// esriPrefix marks the well-known text that ArcGIS and GDAL keep in a citation.
const esriPrefix = "ESRI PE String = "

var (
	wellKnownText = regexp.MustCompile(`^(PROJCS|GEOGCS)\[`)
	outerCode     = regexp.MustCompile(`(?:AUTHORITY|ID)\["EPSG",\s*"?(\d{4,5})"?\]\s*\]$`)
)

// systemOfPrj returns the system in the text of a .prj file, or nil.
func systemOfPrj(wkt string) *system {
	const maxCitation = 1<<16 - 1
	wkt = strings.TrimSpace(wkt)
	if m := outerCode.FindStringSubmatch(wkt); m != nil {
		code, _ := strconv.Atoi(m[1])
		if s, err := systemOf(code); err == nil {
			return s
		}
	}
	if strings.HasPrefix(wkt, `GEOGCS["GCS_WGS_1984",`) {
		s, _ := systemOf(4326)
		return s
	}
	text := esriPrefix + wkt + "|"
	if !wellKnownText.MatchString(wkt) || len(text) > maxCitation {
		return nil
	}
	return &system{text: text, keys: []uint16{1, 1, 0, 3, modelKey, 0, 1, userDefined, rasterKey, 0, 1, asArea, citationKey, uint16(geoTextTag), uint16(len(text)), 0}}
}

// findSystem returns the system of the file that g came from, if EPSG is still its
// code, and otherwise that of EPSG.
func (g *Grid) findSystem() (*system, error) {
	if g.system != nil && g.system.epsg() == g.EPSG {
		return g.system, nil
	}
	return systemOf(g.EPSG)
}

// InDegrees reports whether X and Y are longitude and latitude in degrees, by the
// grid's coordinate system. If the file names none, set EPSG to 4326.
func (g *Grid) InDegrees() bool {
	if g == nil {
		return false
	}
	s, err := g.findSystem()
	return err == nil && s.inDegrees()
}
