package huge

import "syscall"

// advise covers every huge page that the range touches. Those lie within Go's
// heap, which grows by whole huge pages. It is only a hint, so a refusal does not
// matter.
func advise(start, size uintptr) {
	const page = 2 << 20
	from, to := start&^(page-1), (start+size+page-1)&^(page-1)
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, from, to-from, syscall.MADV_HUGEPAGE)
}
