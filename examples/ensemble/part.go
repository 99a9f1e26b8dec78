package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
)

// A part tallies a range of draws. Its file is its gob and then the SHA-256 of that.
type part struct {
	Study        study
	First, Count int
	Tallies      []tally
}

const partSuffix = ".part"

func (p *part) save(dir string, report io.Writer) error {
	path := filepath.Join(dir, fmt.Sprintf("draws-%d+%d%s", p.First, p.Count, partSuffix))
	return writeAtomically(path, report, func(w io.Writer) error {
		digest := sha256.New()
		if err := gob.NewEncoder(io.MultiWriter(w, digest)).Encode(p); err != nil {
			return err
		}
		_, err := w.Write(digest.Sum(nil))
		return err
	})
}

// readPart returns the part at path, which must belong to the study.
func readPart(path string, s study) (*part, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	end := max(0, len(data)-sha256.Size)
	digest := sha256.Sum256(data[:end])
	p := new(part)
	switch {
	case !bytes.Equal(digest[:], data[end:]), gob.NewDecoder(bytes.NewReader(data)).Decode(p) != nil:
	case p.Study != s:
		return nil, fmt.Errorf("%s belongs to another study; remove it or change the flags\n  it has  %+v\n  want    %+v", path, p.Study, s)
	case len(p.Tallies) == s.Side*s.Side && p.First >= 0 && p.Count >= 0 && p.Count <= s.Draws-p.First:
		return p, nil
	}
	return nil, fmt.Errorf("%s is damaged; run its task again", path)
}

// mergeParts sums the parts in dir, which must hold each draw exactly once.
func mergeParts(dir string, s study) (*part, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	whole := &part{Study: s, Count: s.Draws, Tallies: make([]tally, s.Side*s.Side)}
	var spans []span
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) != partSuffix {
			continue
		}
		path := filepath.Join(dir, entry.Name())
		p, err := readPart(path, s)
		if err != nil {
			return nil, err
		}
		for i, t := range p.Tallies {
			whole.Tallies[i].merge(t)
		}
		if p.Count > 0 {
			spans = append(spans, span{p.First, p.First + p.Count, path})
		}
	}
	return whole, checkCover(spans, s.Draws)
}

// A span is the draws [first, end) of one file.
type span struct {
	first, end int
	path       string
}

// checkCover reports every draw that is missing or doubled.
func checkCover(spans []span, draws int) error {
	slices.SortStableFunc(spans, func(a, b span) int { return a.first - b.first })
	var (
		faults   []error
		furthest span
	)
	for _, s := range append(spans, span{first: draws}) {
		switch {
		case s.first > furthest.end:
			faults = append(faults, fmt.Errorf("draws %d to %d are missing; run their tasks", furthest.end, s.first-1))
		case s.first < furthest.end:
			faults = append(faults, fmt.Errorf("draw %d is in both %s and %s; remove one", s.first, furthest.path, s.path))
		}
		if s.end > furthest.end {
			furthest = s
		}
	}
	return errors.Join(faults...)
}
