"""Writes marginal-more.csv: python3 marginal-more.py > marginal-more.csv

Marginal laws at kappa = 1 and gamma = 0, by Fourier inversion along the real
axis with Ooura and Mori's double exponential rule. Halving every step must
change no value by more than 1e-8.
"""
import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import gamma, kv

CASES = [  # dim, family, alpha, tau, sigma, mu
    (1, "Laplace", 2, 0.02, 1, 0.5), (1, "Laplace", 0.6, 0.5, 1, -1), (1, "Laplace", 1.05, 3, 0.2, 1),
    (1, "Laplace", 9, 0.2, 2, -1), (1, "NIG", 1, 0.01, 1, 1), (1, "NIG", 3.3, 4, 1, -2),
    (2, "Laplace", 2, 0.004, 1, 0), (2, "Laplace", 1.2, 0.3, 1, 1), (2, "Laplace", 3, 40, 1, -0.3),
    (2, "NIG", 2, 0.2, 0.5, 1), (2, "NIG", 1.5, 2, 1, 0), (2, "NIG", 4, 0.001, 1, -1),
    (3, "Laplace", 2, 0.05, 1, 1), (3, "Laplace", 1.6, 2, 1, -0.5), (3, "Laplace", 3, 1, 1, 4),
    (3, "Laplace", 4, 0.001, 3, 1), (3, "NIG", 2, 1, 1, 1), (3, "NIG", 5.5, 0.1, 1, 0.2),
]


def log_char_func(dim, family, alpha, tau, sigma, mu, step):
    s = np.arange(-60, 120, 4 * step)
    r, dr = np.logaddexp(0, s), 4 * step / (1 + np.exp(-s))
    beta = (alpha - dim) / 2
    green = 2 ** (1 - beta) * r**beta * kv(beta, r) / ((4 * np.pi) ** (dim / 2) * gamma(alpha / 2))
    weight = tau * [2, 2 * np.pi, 4 * np.pi][dim - 1] * r ** (dim - 1) * dr

    def at(u):
        w = 1j * mu * u * green - (sigma * u * green) ** 2 / 2
        if family == "NIG":
            return weight @ (2 * w / (1 + np.sqrt(1 - 2 * w)))
        return -weight @ (np.log1p(abs(w) ** 2 - 2 * w.real) / 2 + 1j * np.angle(1 - w))

    log_u = np.arange(-40, 45, step)
    spline = CubicSpline(log_u, [at(u) for u in np.exp(log_u)])
    return lambda u: spline(np.clip(np.log(u), -40, 44))


def fourier(f, y, wave, step):
    """Integrates f(u) wave(u y) over u > 0."""
    h = step / 16
    t = (np.arange(-int(3 / h), int(3 / h)) + (0.5 if wave is np.cos else 0)) * h
    t[t == 0] = 1e-9
    e = -np.expm1(-6 * np.sinh(t))
    phi, slope = t / e, (1 - 6 * t * np.cosh(t) * np.exp(-6 * np.sinh(t)) / e) / e
    u = np.pi / h * phi / abs(y)
    return np.sum(f(u) * wave(u * y) * slope) * np.pi / abs(y)


def invert(case, points, step):
    k = log_char_func(*case, step)
    re, im = (lambda u: np.exp(k(u)).real), (lambda u: np.exp(k(u)).imag)
    return np.array([(
        (fourier(re, y, np.cos, step) + fourier(im, y, np.sin, step)) / np.pi,
        0.5 + (fourier(lambda u: re(u) / u, y, np.sin, step) - fourier(lambda u: im(u) / u, y, np.cos, step)) / np.pi,
    ) for y in points])


print("dim,family,alpha,tau,sigma,mu,x,pdf,cdf")
for case in CASES:
    dim, _, alpha, tau, sigma, mu = case
    sd = np.sqrt(tau * (sigma**2 + mu**2) * gamma(alpha - dim / 2) / gamma(alpha) / (4 * np.pi) ** (dim / 2))
    points = [float("%.3g" % x) for x in [*(tau * mu + sd * np.array([-4, -1, 0.1, 1, 4])), -0.003 * sd, 0.003 * sd]]
    coarse, fine = invert(case, points, 0.02), invert(case, points, 0.01)
    assert abs((coarse - fine) * [sd, 1]).max() < 1e-8 * max(1, fine[:, 0].max() * sd), (case, coarse - fine)
    for x, (pdf, cdf) in zip(points, fine):
        print(*case, x, "%.10g" % pdf, "%.10g" % cdf, sep=",")
