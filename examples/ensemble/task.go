package main

import (
	"errors"
	"fmt"
	"strconv"
)

// A task is one of several that share an ensemble.
type task struct{ part, parts int }

// alone is the task of a run that no one has split.
var alone = task{}

// findTask completes the flags -part and -parts, which are −1 and 0 if absent,
// from the variables that the scheduler sets.
func findTask(part, parts int, getenv func(string) string) (task, error) {
	var failed error
	number := func(name string) int {
		n, err := strconv.Atoi(getenv(name))
		if err != nil && failed == nil {
			failed = fmt.Errorf("%s is %q; it should be a whole number", name, getenv(name))
		}
		return n
	}
	switch {
	case part != -1:
	case getenv("SLURM_ARRAY_TASK_ID") != "":
		part = number("SLURM_ARRAY_TASK_ID")
		if parts != 0 { // the array repeats some parts
			break
		}
		low := number("SLURM_ARRAY_TASK_MIN")
		part, parts = part-low, number("SLURM_ARRAY_TASK_COUNT")
		if number("SLURM_ARRAY_TASK_MAX")-low != parts-1 && failed == nil {
			failed = errors.New("the job array has gaps; give -parts, and number the tasks from 0")
		}
	case getenv("JOB_COMPLETION_INDEX") != "":
		part = number("JOB_COMPLETION_INDEX")
	case parts == 0:
		return alone, nil
	}
	switch {
	case failed != nil:
		return task{}, failed
	case parts < 1:
		return task{}, fmt.Errorf("-parts is %d; give the number of tasks", parts)
	case part < 0 || part >= parts:
		return task{}, fmt.Errorf("the part is %d; give -part, or number the tasks, from 0 to %d", part, parts-1)
	}
	return task{part, parts}, nil
}

// share returns the task's range of draws. The shares differ by at most one.
func (t task) share(draws int) (first, count int) {
	if t == alone {
		return 0, draws
	}
	count, longer := draws/t.parts, draws%t.parts
	first = t.part*count + min(t.part, longer)
	if t.part < longer {
		count++
	}
	return first, count
}
