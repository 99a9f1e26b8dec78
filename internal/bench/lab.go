package main

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/lapfield/lapfield/internal/plumbing/isa"
)

// figures holds what a job reports, by name.
type figures map[string]float64

// keepBest lowers each of f's times, and raises each of its rates, to other's.
func (f figures) keepBest(other figures) {
	for name, x := range other {
		if old, ok := f[name]; ok && (name == "flops" || name == "bandwidth") {
			x = max(x, old)
		} else if ok {
			x = min(x, old)
		}
		f[name] = x
	}
}

// A trial is a job as one side does it.
type trial struct {
	job
	peer     bool
	ordering string    // of the peer, where the job has one
	level    isa.Level // of the library
}

func (t trial) String() string {
	if t.peer {
		return fmt.Sprintf("the peer (%s) on %+v", t.ordering, t.job)
	}
	return fmt.Sprintf("the %v kernels on %+v", t.level, t.job)
}

// A record is the outcome of a trial's runs so far.
type record struct {
	trial trial
	best  figures
	runs  int
	spent time.Duration
	err   error
}

// A lab runs each trial no more often than needed, and checks every answer
// against those to the same question.
type lab struct {
	launcher
	runs    int // in each pass
	passes  int // that have ended
	records []*record
	agreed  int // comparisons that have passed
}

func newLab(dir string, runs int, profile string) *lab {
	return &lab{launcher: launcher{dir: dir, profile: profile}, runs: runs}
}

// nextPass gives every trial its runs again, and fresh [patience].
func (l *lab) nextPass() {
	l.passes++
	for _, r := range l.records {
		r.spent = 0
	}
}

// figure measures f, with the given kernels if it is the library's.
func (l *lab) figure(f figure, level isa.Level) (float64, error) {
	if f.peer == nil {
		return l.measure(trial{job: f.job, level: level}, f.name, l.runs)
	}
	if f.job.Kind != factorKind && f.job.Kind != fieldKind {
		return l.measure(trial{job: f.job, peer: true}, f.name, l.runs)
	}
	// An ordering that is far behind after one run gets no more in that pass.
	const farBehind = 1.4
	results := make([]float64, len(f.peer))
	for _, runs := range []int{1, l.runs} {
		limit := farBehind * slices.Min(results)
		for i, ordering := range f.peer {
			if results[i] > limit {
				continue
			}
			var err error
			if results[i], err = l.measure(trial{job: f.job, peer: true, ordering: ordering}, f.name, runs); err != nil {
				return 0, err
			}
		}
	}
	return slices.Min(results), nil
}

// patience is the time after which a trial of the library gets no further run in a pass.
const patience = 15 * time.Second

// measure returns the best value of a figure over the given number of runs in each pass so far.
func (l *lab) measure(t trial, name string, runs int) (float64, error) {
	i := slices.IndexFunc(l.records, func(r *record) bool { return r.trial == t })
	if i < 0 {
		i, l.records = len(l.records), append(l.records, &record{trial: t, best: figures{}})
	}
	r := l.records[i]
	for ; r.runs < (l.passes+1)*runs && r.err == nil && (t.peer || r.spent < patience); r.runs++ {
		begin := time.Now()
		var latest figures
		if latest, r.err = l.launch(t); r.err == nil {
			r.err = l.check(t, latest)
		}
		r.best.keepBest(latest)
		r.spent += time.Since(begin)
	}
	x, ok := r.best[name]
	if r.err == nil && !ok {
		return 0, fmt.Errorf("no figure %q from %v", name, t)
	}
	return x, r.err
}

// check compares a run's answers with all earlier ones to the same question.
func (l *lab) check(t trial, latest figures) error {
	for _, r := range l.records {
		if r.trial.question() != t.question() || r.runs == 0 || r.err != nil {
			continue
		}
		tolerances := t.tolerances()
		other := r.trial
		other.TwoCores = t.TwoCores
		if _, ok := latest["bits"]; ok && other == t {
			tolerances["bits"] = 0 // neither the run nor the workers may change one
		}
		for name, tolerance := range tolerances {
			a, b := latest[name], r.best[name]
			if !(math.Abs(a-b) <= tolerance*math.Abs(b)) || a == 0 {
				return fmt.Errorf("%s is %v from %v, but %v from %v", name, a, t, b, r.trial)
			}
		}
		if r.trial != t && len(tolerances) > 0 {
			l.agreed++
		}
	}
	return nil
}
