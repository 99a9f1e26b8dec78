package meshgen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

const (
	// clusterPlaces is the fewest distinct places that have a scale of their own.
	// Fewer are often close together by chance.
	clusterPlaces = 10

	// Groups are apart if a gap of 1/16 of their joint diameter parts them: about
	// two default edges. Gaps are measured between leaders a third of that apart.
	gapParts      = 16
	leadersPerGap = 3

	// narrowestCluster is a share of the diameter. Cells that much smaller than
	// the range would lose every digit of K·K.
	narrowestCluster = 0x1p-26
)

// clusterShares returns for each point the spacing of its cluster, as a share of
// the spacing that all the points would have if they were spread evenly in dim
// dimensions. A cluster is a group that is wider than width, has no other point
// within its own diameter of its middle, and is more than twice as closely spaced
// as the survey or cluster around it. Outside clusters the share is 1. So it is
// everywhere unless clusters hold most of the places: the crowds of an ordinary
// survey get their vertices through the cutoff.
//
// If only a few places are left outside, they are strays, and take the share of
// the widest-spaced cluster: in a coarse cell the field would have no variance.
func clusterShares(points []r3.Vec, dim int, width float64) (shares []float64, strays []int) {
	places, placeOf := distinct(points)
	c := clusterer{places: places, dim: float64(dim), shares: slices.Repeat([]float64{1}, len(places))}
	usual := 1.0
	if len(places) > clusterPlaces {
		diameter := diameterOf(places)
		c.spacing = c.spacingOf(diameter, len(places))
		c.divide(upTo(len(places)), diameter, max(width, narrowestCluster*diameter))
		sorted := slices.Sorted(slices.Values(c.shares))
		if sorted[len(places)/2] == 1 {
			return slices.Repeat([]float64{1}, len(points)), nil
		}
		usual = sorted[len(places)-clusterPlaces]
	}
	shares = pick(c.shares, placeOf)
	for i, share := range shares {
		if share > 2*usual {
			shares[i], strays = usual, append(strays, i)
		}
	}
	return shares, strays
}

// A clusterer finds clusters within clusters, from the top down.
type clusterer struct {
	places       []r3.Vec
	dim, spacing float64 // of all the places
	shares       []float64
}

func (c *clusterer) spacingOf(diameter float64, places int) float64 {
	return diameter / math.Pow(float64(places), 1/c.dim)
}

// divide sets the shares of the clusters among the members, which have the given diameter.
func (c *clusterer) divide(members []int, diameter, narrowest float64) {
	groups := linked(pick(c.places, members), diameter/gapParts)
	if len(groups) == 1 {
		return
	}
	var leaders int
	for _, g := range groups {
		leaders += len(g.leaders)
	}
	if leaders >= clusterPlaces { // the members are a survey at this scale
		narrowest = max(narrowest, diameter/finestParts)
	}
	for k, g := range groups {
		if len(g.members) < clusterPlaces {
			continue
		}
		own := pick(members, g.members)
		a, b := ends(pick(c.places, own))
		width := distance(a, b)
		if width <= narrowest {
			continue
		}
		if share := c.spacingOf(width, len(own)) / c.spacing; share < c.shares[own[0]]/2 && isAlone(groups, k, r3.Scale(0.5, r3.Add(a, b)), width) {
			for _, i := range own {
				c.shares[i] = share
			}
		}
		c.divide(own, width, narrowest)
	}
}

// A group holds the indices of some points, and a few of the points to stand for them.
type group struct {
	members []int
	leaders []r3.Vec
}

// isAlone reports whether only group k comes within reach of centre.
func isAlone(groups []group, k int, centre r3.Vec, reach float64) bool {
	for j, other := range groups {
		if j != k && slices.ContainsFunc(other.leaders, func(p r3.Vec) bool { return distance(p, centre) < reach }) {
			return false
		}
	}
	return true
}

// linked returns the points in groups that no step of about gap joins.
func linked(points []r3.Vec, gap float64) (groups []group) {
	heads, headOf := leaders(points, thin(points, gap/leadersPerGap))
	tree, groupOf := indexPoints(heads), slices.Repeat([]int{-1}, len(heads))
	for first := range heads {
		if groupOf[first] >= 0 {
			continue
		}
		groupOf[first] = len(groups)
		found := []r3.Vec{heads[first]}
		for k := 0; k < len(found); k++ {
			tree.Search(found[k], gap*gap, func(j int) float64 {
				if groupOf[j] < 0 && distance(found[k], heads[j]) <= gap {
					groupOf[j], found = len(groups), append(found, heads[j])
				}
				return gap * gap
			})
		}
		groups = append(groups, group{leaders: found})
	}
	for i, head := range headOf {
		g := &groups[groupOf[head]]
		g.members = append(g.members, i)
	}
	return groups
}
