package noise

// Family is the law of the variance weights V.
type Family int

// The families. On an area a, V has mean τa in each.
const (
	Laplace  Family = iota // V ~ Gamma(τa, 1)
	NIG                    // V inverse Gaussian with mean τa and variance τa
	Gaussian               // V = τa
)

// Law is the law of the noise Λ = γτa + μV + σ√V Z on an area a.
type Law struct {
	Family                Family
	Tau, Sigma, Mu, Gamma float64
}
