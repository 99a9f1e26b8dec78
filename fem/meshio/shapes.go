package meshio

import "slices"

// A shape is a simplex whose first dim+1 nodes are its corners.
type shape struct{ dim, nodes int }

// shapes holds Gmsh's simplices up to order 10, by element type.
var shapes = map[int64]shape{
	15: {0, 1},

	1: {1, 2}, 8: {1, 3}, 26: {1, 4}, 27: {1, 5}, 28: {1, 6}, 62: {1, 7}, 63: {1, 8}, 64: {1, 9}, 65: {1, 10}, 66: {1, 11},
	2: {2, 3}, 9: {2, 6}, 21: {2, 10}, 23: {2, 15}, 25: {2, 21}, 42: {2, 28}, 43: {2, 36}, 44: {2, 45}, 45: {2, 55}, 46: {2, 66},
	4: {3, 4}, 11: {3, 10}, 29: {3, 20}, 30: {3, 35}, 31: {3, 56}, 71: {3, 84}, 72: {3, 120}, 73: {3, 165}, 74: {3, 220}, 75: {3, 286},

	// Incomplete ones, with nodes on their edges alone.
	20: {2, 9}, 22: {2, 12}, 24: {2, 15}, 52: {2, 18}, 53: {2, 21}, 54: {2, 24}, 55: {2, 27}, 56: {2, 30},
	137: {3, 16}, 32: {3, 22}, 33: {3, 28}, 79: {3, 34}, 80: {3, 40}, 81: {3, 46}, 82: {3, 52}, 83: {3, 58},
}

// remedyFor describes an element type that is not a simplex.
func remedyFor(code int64) string {
	const remedy = "; mesh with triangles or tetrahedra alone, without Recombine"
	switch {
	case slices.Contains([]int64{3, 10, 16, 36, 37, 38, 39, 40, 41, 47, 48, 49, 50, 51, 57, 58, 59, 60, 61}, code):
		return "a quadrangle" + remedy
	case slices.Contains([]int64{5, 6, 7, 12, 13, 14, 17, 18, 19}, code):
		return "a hexahedron, prism or pyramid" + remedy
	}
	return "no segment, triangle or tetrahedron" + remedy
}
