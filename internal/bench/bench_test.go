package main

import (
	"math"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/lapfield/lapfield/internal/dev/fixture"
	"github.com/lapfield/lapfield/internal/plumbing/isa"
)

// TestMain lets the test binary stand in for the command as a child process.
func TestMain(m *testing.M) {
	if os.Getenv(jobVariable) != "" {
		main()
		return
	}
	m.Run()
}

// shrunk returns the rows on meshes of a few thousand vertices.
func shrunk(rows []row) []row {
	for i := range rows {
		for _, j := range []*job{&rows[i].over.job, &rows[i].under.job} {
			j.Side, j.Draws = 2*int(math.Sqrt(float64(j.Side))), min(j.Draws, batch)
		}
	}
	return rows
}

func TestEveryRowRunsAndAgrees(t *testing.T) {
	if testing.Short() || runtime.GOOS != "linux" {
		t.Skip("it builds the peer, on Linux")
	}
	var text strings.Builder
	tables := tables{out: &text, lab: newLab(t.TempDir(), 1, "")}
	if _, err := tables.lab.peer(); err != nil {
		t.Skip(err)
	}
	fixture.GDAL(t, "gdal_translate", "--version")
	if err := tables.print(shrunk(againstPeer()), shrunk(onItsOwn()), []isa.Level{isa.Best()}); err != nil {
		t.Fatal(err)
	}
	if tables.lab.agreed < 20 || strings.Contains(text.String(), "NaN") || strings.Contains(text.String(), "Inf") {
		t.Errorf("%d comparisons, and the tables:\n%s", tables.lab.agreed, &text)
	}
}

func TestEachPassRunsAgainAndOnePrints(t *testing.T) {
	if testing.Short() || runtime.GOOS != "linux" {
		t.Skip("it starts processes, on Linux")
	}
	var text strings.Builder
	tables := tables{out: &text, lab: newLab(t.TempDir(), 2, "")}
	_, rows, _ := selectRows("^four-million$")
	if err := tables.printAfter(3, nil, shrunk(rows), []isa.Level{isa.Best()}); err != nil {
		t.Fatal(err)
	}
	if runs := tables.lab.records[0].runs; runs != 6 || strings.Count(text.String(), "four-million") != 1 {
		t.Errorf("%d runs, want 6; the tables:\n%s", runs, &text)
	}
}

func TestWrongAnswersAreCaught(t *testing.T) {
	right := figures{"logdet": 100, "energy": 2, "bits": 7}
	ours, peer := trial{job: onTriangles}, trial{job: onTriangles, peer: true}
	twoCores := trial{job: onTriangles.with(func(j *job) { j.TwoCores = true })}
	for _, c := range []struct {
		trial  trial
		answer figures
		ok     bool
	}{
		{peer, figures{"logdet": 100 + 1e-10, "energy": 2}, true},
		{peer, figures{"logdet": 100 + 1e-6, "energy": 2}, false},
		{peer, figures{"logdet": 100, "energy": math.NaN()}, false},
		{peer, figures{"logdet": 100}, false},
		{twoCores, right, true},
		{twoCores, figures{"logdet": 100, "energy": 2, "bits": 8}, false},
		{trial{job: onLattice}, figures{"logdet": 1, "energy": 1}, true},
	} {
		l := lab{records: []*record{{trial: ours, best: right, runs: 1}}}
		if err := l.check(c.trial, c.answer); (err == nil) != c.ok {
			t.Errorf("%v from %v: %v", c.answer, c.trial, err)
		}
	}
}

func TestThePeerGetsItsBetterOrdering(t *testing.T) {
	l := lab{runs: 1}
	for ordering, f := range map[string]figures{"amd": {"total": 1, "solve": 4}, "metis": {"total": 2, "solve": 3}} {
		l.records = append(l.records, &record{trial: trial{job: onLattice, peer: true, ordering: ordering}, best: f, runs: 1})
	}
	for name, want := range (figures{"total": 1, "solve": 3}) {
		if got, err := l.figure(onLattice.theirs(name), isa.Go); got != want || err != nil {
			t.Errorf("%s is %v (%v), want %v", name, got, err, want)
		}
	}
}
