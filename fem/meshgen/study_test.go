//go:build study

package meshgen_test

func init() { effort = 30 }
