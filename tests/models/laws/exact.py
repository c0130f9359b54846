"""The laws in mpmath, straight from their definitions."""
import functools
import itertools
from dataclasses import dataclass
from typing import Any, Callable, Sequence

import mpmath as mp

Real = Any
Curve = Callable[[Real], Real]
inf = mp.inf


@dataclass
class Law:
    """The curves hold on the support only."""
    low: Real
    high: Real
    density: Curve
    below: Curve
    above: Curve
    discrete: bool = False

    def pdf(self, x: Real) -> Real:
        return self.density(x) if self.low <= x <= self.high else mp.mpf(0)

    def cdf(self, x: Real) -> Real:
        if x < self.low or x == -inf:
            return mp.mpf(0)
        return self.below(x) if x < self.high else mp.mpf(1)

    def sf(self, x: Real) -> Real:
        if x < self.low or x == -inf:
            return mp.mpf(1)
        return self.above(x) if x < self.high else mp.mpf(0)


def _bell_tail(density: Curve, mean: Real, sd: Real, x: Real, side: int) -> Real:
    """A tail of a nearly normal density, where mpmath's series would take too long."""
    if (x - mean) * side < 0:
        return 1 - _bell_tail(density, mean, sd, x, -side)
    step = side * sd / max(1, abs(x - mean) / sd)
    height = density(x)
    with mp.workdps(45):
        area = mp.quad(lambda t: density(x + step * t) / height, [0, 2, 8, 30, 100],
                       method="gauss-legendre", maxdegree=5)
    return area * height * abs(step)


def _bell(low: Real, high: Real, density: Curve, mean: Real, sd: Real) -> Law:
    return Law(low, high, density, lambda x: _bell_tail(density, mean, sd, x, -1),
               lambda x: _bell_tail(density, mean, sd, x, 1))


def _symmetric(location: Real, scale: Real, density: Curve, lower_tail: Curve) -> Law:
    def below(z: Real) -> Real:
        return lower_tail(z) if z <= 0 else 1 - lower_tail(-z)
    return Law(-inf, inf, lambda x: density((x - location) / scale) / scale,
               lambda x: below((x - location) / scale), lambda x: below((location - x) / scale))


def _by_hazard(low: Real, rate: Curve, total: Curve) -> Law:
    return Law(low, inf, lambda x: rate(x) * mp.exp(-total(x)), lambda x: -mp.expm1(-total(x)),
               lambda x: mp.exp(-total(x)))


def uniform(a: Real, b: Real) -> Law:
    return Law(a, b, lambda x: 1 / (b - a), lambda x: (x - a) / (b - a),
               lambda x: (b - x) / (b - a))


def normal(mean: Real = 0, sd: Real = 1, method: str = "") -> Law:
    return _symmetric(mean, sd, mp.npdf, mp.ncdf)


def lognormal(mu: Real, sigma: Real) -> Law:
    law = normal(mu, sigma)
    return Law(0, inf, lambda x: law.pdf(mp.log(x)) / x, lambda x: law.cdf(mp.log(x)),
               lambda x: law.sf(mp.log(x)))


def gamma(shape: Real, rate: Real = None, scale: Real = None) -> Law:
    scale = scale or 1 / mp.mpf(rate)

    def density(x: Real) -> Real:
        return mp.exp((shape - 1) * mp.log(x / scale) - x / scale - mp.loggamma(shape)) / scale
    if shape > 1e6:
        return _bell(0, inf, density, shape * scale, mp.sqrt(shape) * scale)
    return Law(0, inf, density, lambda x: mp.gammainc(shape, 0, x / scale, regularized=True),
               lambda x: mp.gammainc(shape, x / scale, inf, regularized=True))


def exponential(rate: Real = None, scale: Real = None) -> Law:
    return gamma(1, rate, scale)


def chisq(df: Real) -> Law:
    return gamma(df / 2, scale=2)


def noncentral_chisq(df: Real, ncp: Real) -> Law:
    counts = range(0 if df else 1, int(250 + 2 * ncp) if ncp else 1)
    weights = [poisson(ncp / 2).pdf(k) for k in counts]
    parts = [chisq(df + 2 * k) for k in counts]
    atom = 0 if df else mp.exp(-ncp / 2)

    def above(x: Real) -> Real:
        """Two more degrees of freedom add twice their density to the upper tail."""
        steps = [parts[0].sf(x)] + [2 * part.pdf(x) for part in parts[1:]]
        return mp.fdot(weights, itertools.accumulate(steps))
    law = mixture(weights, parts)
    return Law(0, inf, law.pdf, lambda x: 1 - above(x) if above(x) < 0.9 else atom + law.cdf(x),
               above)


def beta(a: Real, b: Real) -> Law:
    log_beta = mp.loggamma(a) + mp.loggamma(b) - mp.loggamma(a + b)

    def density(x: Real) -> Real:
        return mp.exp((a - 1) * mp.log(x) + (b - 1) * mp.log1p(-x) - log_beta)

    def below(x: Real) -> Real:
        with mp.workdps(150):
            return mp.betainc(a, b, 0, x, regularized=True)

    def above(x: Real) -> Real:
        with mp.workdps(150):
            return 1 - below(x) if x < 0.5 else mp.betainc(b, a, 0, 1 - x, regularized=True)
    if min(a, b) > 1e6:
        return _bell(0, 1, density, a / (a + b), mp.sqrt(a * b / (a + b)**3))
    return Law(0, 1, density, below, above)


def student_t(df: Real, location: Real = 0, scale: Real = 1) -> Law:
    if df == inf:
        return normal(location, scale)

    def density(z: Real) -> Real:
        return (1 + z * z / df)**(-(df + 1) / 2) / mp.sqrt(df) / mp.beta(df / 2, 0.5)
    if df > 1e6:
        return _bell(-inf, inf, density, 0, 1)
    return _symmetric(location, scale, density,
                      lambda z: beta(df / 2, mp.mpf(0.5)).cdf(df / (df + z * z)) / 2)


def weibull(shape: Real, scale: Real) -> Law:
    return _by_hazard(0, lambda x: shape / x * (x / scale)**shape, lambda x: (x / scale)**shape)


def rayleigh(scale: Real) -> Law:
    return _by_hazard(0, lambda x: x / scale**2, lambda x: x * x / (2 * scale**2))


def lomax(shape: Real, scale: Real = 1) -> Law:
    return _by_hazard(0, lambda x: shape / (scale + x), lambda x: shape * mp.log1p(x / scale))


def pareto(shape: Real, scale: Real = 1) -> Law:
    return _by_hazard(scale, lambda x: shape / x, lambda x: shape * mp.log(x / scale))


def cauchy(location: Real = 0, scale: Real = 1) -> Law:
    return student_t(mp.mpf(1), location, scale)


def laplace(location: Real, scale: Real) -> Law:
    return _symmetric(location, scale, lambda z: mp.exp(-abs(z)) / 2, lambda z: mp.exp(z) / 2)


def logistic(location: Real, scale: Real) -> Law:
    return _symmetric(location, scale, lambda z: mp.sech(z / 2)**2 / 4,
                      lambda z: 1 / (1 + mp.exp(-z)))


def gumbel(location: Real, scale: Real) -> Law:
    def level(x: Real) -> Real:
        return mp.exp((location - x) / scale)
    return Law(-inf, inf, lambda x: level(x) * mp.exp(-level(x)) / scale,
               lambda x: mp.exp(-level(x)), lambda x: -mp.expm1(-level(x)))


def arcsine(a: Real = 0, b: Real = 1) -> Law:
    law = beta(mp.mpf(0.5), mp.mpf(0.5))
    return Law(a, b, lambda x: law.pdf((x - a) / (b - a)) / (b - a),
               lambda x: law.cdf((x - a) / (b - a)), lambda x: law.sf((x - a) / (b - a)))


def inverse_gaussian(mean: Real, shape: Real) -> Law:
    def z(x: Real) -> Real:
        return mp.sqrt(shape / x) * (x / mean - 1)

    def mirrored(x: Real) -> Real:
        return mp.exp(2 * shape / mean) * mp.ncdf(-mp.sqrt(shape / x) * (x / mean + 1))
    return Law(0, inf, lambda x: mp.sqrt(shape / x**3) * mp.npdf(z(x)),
               lambda x: mp.ncdf(z(x)) + mirrored(x), lambda x: mp.ncdf(-z(x)) - mirrored(x))


def _summed(high: Real, chance: Curve) -> Law:
    """A law on 0, 1, ... whose terms die out within a thousand."""
    chance = functools.cache(chance)

    def above(x: Real) -> Real:
        return mp.fsum(map(chance, range(int(x) + 1, int(min(high, x + 1000)) + 1)))
    return Law(0, high, chance, lambda x: mp.fsum(map(chance, range(int(x) + 1))), above, True)


def binomial(n: Real, p: Real) -> Law:
    def chance(k: Real) -> Real:
        return mp.binomial(n, k) * p**k * (1 - p)**(n - k)
    if n * p < 1e6:
        return _summed(min(n, 1000), chance)
    return Law(0, n, chance, lambda k: beta(k + 1, n - k).sf(p),
               lambda k: beta(k + 1, n - k).cdf(p), True)


def bernoulli(p: Real) -> Law:
    return binomial(1, p)


def poisson(mean: Real) -> Law:
    return Law(0, inf, lambda k: mean**k * mp.exp(-mean) / mp.factorial(k),
               lambda k: gamma(k + 1, rate=1).sf(mean), lambda k: gamma(k + 1, rate=1).cdf(mean),
               True)


def geometric(p: Real) -> Law:
    return Law(0, inf, lambda k: p * (1 - p)**k, lambda k: 1 - (1 - p)**(k + 1),
               lambda k: (1 - p)**(k + 1), True)


def negative_binomial(r: Real, p: Real) -> Law:
    def chance(k: Real) -> Real:
        return mp.binomial(k + r - 1, k) * p**r * (1 - p)**k
    if r > 1e6:
        return _summed(inf, chance)
    return Law(0, inf, chance, lambda k: beta(r, k + 1).cdf(p),
               lambda k: beta(k + 1, r).cdf(1 - p), True)


def categorical(probs: Sequence[Real]) -> Law:
    return _summed(len(probs), lambda k: probs[int(k) - 1] / sum(probs) if k else 0)


def truncated(law: Law, low: Real, high: Real) -> Law:
    def between(a: Real, b: Real) -> Real:
        return law.cdf(b) - law.cdf(a) if law.cdf(b) < 0.5 else law.sf(a) - law.sf(b)
    edge = mp.ceil(low) - 1 if law.discrete else low
    high = mp.floor(high) if law.discrete else high
    mass = between(edge, high)
    return Law(max(low, law.low), min(high, law.high), lambda x: law.pdf(x) / mass,
               lambda x: between(edge, x) / mass, lambda x: between(x, high) / mass, law.discrete)


def mixture(weights: Sequence[Real], laws: Sequence[Law]) -> Law:
    def mixed(curve: Callable[[Law, Real], Real]) -> Curve:
        return lambda x: mp.fdot(weights, [curve(law, x) for law in laws])
    return Law(min(law.low for law in laws), max(law.high for law in laws), mixed(Law.pdf),
               mixed(Law.cdf), mixed(Law.sf), laws[0].discrete)
