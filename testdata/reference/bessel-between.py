"""Writes bessel-between.csv: python3 bessel-between.py > bessel-between.csv

Sums K = 1/2 ∫ exp(νt − x cosh t) dt by the trapezoid rule at 50 digits, at random
points and along the seams between the methods of internal/besselk.
"""
import math
import random

from mpmath import asinh, cosh, exp, hypot, log, mp, mpf, nstr, sqrt

mp.dps = 50


def integral(nu, x):
    """Returns log K and its derivative in the order."""
    peak = asinh(nu / x)
    top = nu * peak - x * cosh(peak)
    h = min(mpf(1) / 5, 0.4 / sqrt(hypot(nu, x)))
    total, moment = mpf(1), peak
    for step in (h, -h):
        t, term = peak, 1
        while term > 1e-22:
            t += step
            term = exp(nu * t - x * cosh(t) - top)
            total += term
            moment += t * term
    return top + log(total * h / 2), moment / total


def points():
    u = random.Random(1).uniform
    for _ in range(150):
        yield u(-3, 3), 10 ** u(-3, 2)
        yield u(-45, 45), u(0, 45)
    for _ in range(40):
        yield 10 ** u(-12, 0), 10 ** u(-20, 1)
        yield u(-5, 1.2), 10 ** u(-307, -20)
        yield 10 ** u(0, 9), 10 ** u(-10, 12)
        yield round(u(-12, 12)) / 2 + u(-1, 1) * 10 ** u(-15, -3), 2 + u(-1, 1) * 10 ** u(-12, -1)
        angle, radius = u(0, math.pi / 2), 40 + u(-0.01, 0.01)
        yield radius * math.sin(angle), radius * math.cos(angle)
        nu = 10 ** u(1, 12)  # log K is near zero here, and its terms are not
        yield nu, 0.6627434193491816 * nu - 0.28 * math.log(nu) + u(-1, 1)
    for nu in (-0.5, -0.49, -0.3, -0.01, 0.0):
        yield nu, 5e-324
        yield nu, 3e-310


print("nu,x,log_k,ratio,order_deriv")
for nu, x in points():
    log_k, deriv = integral(mpf(nu), mpf(x))
    ratio = exp(integral(mpf(nu) + 1, mpf(x))[0] - log_k)
    if ratio < 1e308:
        print(repr(nu), repr(x), nstr(log_k, 18), nstr(ratio, 18), nstr(deriv, 18), sep=",")
