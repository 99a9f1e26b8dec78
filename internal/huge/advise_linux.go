package huge

import "syscall"

// advise is only a hint, so a refusal does not matter.
func advise(b []byte) { _ = syscall.Madvise(b, syscall.MADV_HUGEPAGE) }
