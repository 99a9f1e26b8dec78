//go:build study && unix

package meshgen_test

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
)

// ownTime returns the median CPU time of three runs on one core, garbage collection included.
func ownTime(t *testing.T, build func() (*fem.Mesh, error)) (median time.Duration, vertices int) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	used := func() time.Duration {
		var usage syscall.Rusage
		checkOK(t, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	var times [3]time.Duration
	for i := range times {
		runtime.GC()
		start := used()
		vertices = must(build()).NumVertices()
		times[i] = used() - start
	}
	return max(min(times[0], times[1]), min(max(times[0], times[1]), times[2])), vertices
}

// peerTime runs a program, logs the lines of its output that match, and returns its CPU time.
func peerTime(t *testing.T, input []byte, lines, name string, args ...string) time.Duration {
	if _, err := exec.LookPath(name); err != nil {
		t.Skip(err)
	}
	peer := exec.Command(name, args...)
	peer.Stdin = bytes.NewReader(input)
	output, err := peer.CombinedOutput()
	checkOK(t, err)
	t.Logf("%s: %q", name, regexp.MustCompile(lines).FindAll(output, -1))
	return peer.ProcessState.UserTime() + peer.ProcessState.SystemTime()
}

func TestPeerQdelaunay(t *testing.T) {
	input := fmt.Appendln(nil, 2, 1_000_000)
	for _, p := range millions[0].make() {
		input = fmt.Appendln(input, p.X, p.Y)
	}
	peer := peerTime(t, input, "CPU seconds.*", "qdelaunay", "Qt", "s")
	t.Logf("qdelaunay, random: %.2f s", peer.Seconds())
	for _, set := range millions {
		p := set.make().matrix()
		own, _ := ownTime(t, func() (*fem.Mesh, error) {
			mesh, _, err := meshgen.Delaunay(p)
			return mesh, err
		})
		t.Logf("Delaunay, %s: %.2f s, %.1f times as fast", set.name, own.Seconds(), peer.Seconds()/own.Seconds())
	}
}

func TestPeerGmsh(t *testing.T) {
	geometry := filepath.Join(t.TempDir(), "square.geo")
	checkOK(t, os.WriteFile(geometry, fmt.Appendf(nil, `h = %v;
Point(1) = {0, 0, 0, h}; Point(2) = {1, 0, 0, h}; Point(3) = {1, 1, 0, h}; Point(4) = {0, 1, 0, h};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1, 2, 3, 4}; Plane Surface(1) = {1};
`, squareEdge), 0o600))
	peer := peerTime(t, nil, `Done meshing 2D.*|\d+ nodes`, "gmsh", "-2", "-nt", "1", "-bin", geometry)
	own, vertices := ownTime(t, func() (*fem.Mesh, error) {
		return meshgen.Polygon(shape{square}.matrices(), &meshgen.Options{MaxEdge: squareEdge})
	})
	t.Logf("gmsh: %.2f s; Polygon, %d vertices: %.2f s, %.1f times as fast", peer.Seconds(), vertices, own.Seconds(), peer.Seconds()/own.Seconds())
}
