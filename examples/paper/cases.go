package main

import (
	_ "embed"
	"fmt"
	"slices"
	"strings"

	"github.com/lapfield/lapfield/sampler"
)

// printedTable is the paper's Table 1: for each case, one row a parameter.
//
//go:embed table1.csv
var printedTable string

const numParameters = 5

var parameterNames = [numParameters]string{"κ", "τ", "σ", "μ", "γ"}

func parameters(m sampler.Model) [numParameters]float64 {
	return [...]float64{m.Kappa, m.Noise.Tau, m.Noise.Sigma, m.Noise.Mu, m.Noise.Gamma}
}

// A spread is the 10, 50 and 90% points of the estimates of one parameter.
type spread struct{ low, median, high float64 }

type studyCase struct {
	namedModel
	printed [numParameters]spread
}

func studyCases() (cases []studyCase, err error) {
	for rows := range slices.Chunk(strings.Fields(printedTable)[1:], numParameters) {
		var (
			c         studyCase
			parameter string
			truth     [numParameters]float64
		)
		for i, row := range rows {
			p := &c.printed[i]
			if _, err := fmt.Sscan(strings.ReplaceAll(row, ",", " "), &c.name, &parameter, &truth[i], &p.low, &p.median, &p.high); err != nil {
				return nil, fmt.Errorf("table1.csv: %q: %w", row, err)
			}
		}
		c.model = laplace(truth[0], 2, truth[1], truth[2], truth[3], truth[4])
		cases = append(cases, c)
	}
	return cases, nil
}

// choose returns the cases with the given letters.
func choose(cases []studyCase, letters string) (chosen []studyCase, err error) {
	for _, letter := range letters {
		i := slices.IndexFunc(cases, func(c studyCase) bool { return c.name == string(letter) })
		if i < 0 {
			return nil, fmt.Errorf("there is no case %q; use letters from A to L", letter)
		}
		chosen = append(chosen, cases[i])
	}
	if len(chosen) == 0 {
		return nil, fmt.Errorf("-cases is %q; use letters from A to L", letters)
	}
	return chosen, nil
}
