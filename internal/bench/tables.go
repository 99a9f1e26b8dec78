package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/lapfield/lapfield/internal/plumbing/isa"
)

// tables prints each row as soon as it is measured. A row that fails does not
// stop the others.
type tables struct {
	out      io.Writer
	lab      *lab
	failures []error
}

// printAfter is like print, after some silent passes that make up the given number.
func (t *tables) printAfter(passes int, peerRows, ownRows []row, levels []isa.Level) error {
	silent := tables{out: io.Discard, lab: t.lab}
	for range passes - 1 {
		_ = silent.print(peerRows, ownRows, levels) // the lab keeps each failure for the last pass
		t.lab.nextPass()
	}
	return t.print(peerRows, ownRows, levels)
}

// print shows the peer's rows for every level, and the others for the first.
func (t *tables) print(peerRows, ownRows []row, levels []isa.Level) error {
	if len(peerRows) > 0 {
		columns := []string{"peer"}
		for _, level := range levels {
			columns = append(columns, level.String())
		}
		t.heading("The peer's figure, then ours with the ratio of the peer's to it:", columns)
	}
	for _, r := range peerRows {
		theirs := t.value(r.over, levels[0])
		cells := []string{quantity(r.over.name, theirs)}
		for _, level := range levels {
			ours := t.value(r.under, level)
			cells = append(cells, fmt.Sprintf("%s, %.2f×%s", quantity(r.under.name, ours), theirs/ours, r.mark(theirs/ours)))
		}
		t.line(r.name, r.work, r.goal(), cells)
	}
	if len(ownRows) > 0 {
		t.heading(fmt.Sprintf("With the %v kernels:", levels[0]), []string{"figure", "over", "ratio"})
	}
	for _, r := range ownRows {
		over := t.value(r.over, levels[0])
		cells := []string{quantity(r.over.name, over) + r.mark(over), "", ""}
		if r.under.name != "" {
			under := t.value(r.under, levels[0])
			cells = []string{quantity(r.over.name, over), quantity(r.under.name, under), fmt.Sprintf("%.2f%s", over/under, r.mark(over/under))}
		}
		t.line(r.name, r.work, r.goal(), cells)
	}
	fmt.Fprintf(t.out, "\n%s marks a missed target. Answers agreed in %d comparisons.\n", missed, t.lab.agreed)
	return errors.Join(t.failures...)
}

// value returns a figure, or NaN if it cannot be had.
func (t *tables) value(f figure, level isa.Level) float64 {
	x, err := t.lab.figure(f, level)
	if err == nil {
		return x
	}
	if !errors.Is(errors.Join(t.failures...), err) {
		t.failures = append(t.failures, err)
	}
	return math.NaN()
}

// heading names the CPU, so that a table can be quoted on its own.
func (t *tables) heading(caption string, columns []string) {
	fmt.Fprintf(t.out, "\n%s %s\n\n", describeMachine(), caption)
	t.line("row", "work", "target", columns)
	fmt.Fprintln(t.out, strings.Repeat("| --- ", 3+len(columns))+"|")
}

func (t *tables) line(name, work, goal string, cells []string) {
	fmt.Fprintf(t.out, "| %-14s | %-45s | %-9s |", name, work, goal)
	for _, cell := range cells {
		fmt.Fprintf(t.out, " %-17s |", cell)
	}
	fmt.Fprintln(t.out)
}

const missed = "✗"

func (r row) mark(x float64) string {
	if r.target.met(x) {
		return ""
	}
	return " " + missed
}

func (r row) goal() string {
	switch {
	case r.target == target{}:
		return ""
	case r.under.name == "":
		return "≤ " + quantity(r.over.name, r.target.atMost)
	case r.target.atMost > 0:
		return fmt.Sprint("≤ ", r.target.atMost)
	}
	return fmt.Sprint("≥ ", r.target.atLeast)
}

// quantity formats the figure of the given name, with its unit.
func quantity(name string, x float64) string {
	switch {
	case math.IsNaN(x):
		return "failed"
	case name == "memory":
		return fmt.Sprintf("%.0f MB", x/1e6)
	case name == "fill":
		return fmt.Sprintf("%.2f M", x/1e6)
	case name == "flops":
		return fmt.Sprintf("%.1f GFLOP/s", x/1e9)
	case name == "bandwidth":
		return fmt.Sprintf("%.1f GB/s", x/1e9)
	case x < 1e-4:
		return fmt.Sprintf("%.0f ns", x*1e9)
	case x < 0.9995:
		return fmt.Sprintf("%.3g ms", x*1e3)
	}
	return fmt.Sprintf("%.2f s", x)
}
