"""The scalar laws under test, at ordinary and extreme parameters, and their table of values."""
import csv
import re
from dataclasses import dataclass
from pathlib import Path

TABLE = Path(__file__).with_name("reference.csv")

# Each is valid both in the model language and, over exact.py, in Python.
LAWS = """
uniform(-1, 3); uniform(1e9, 1000000001)
normal(1, 2); normal(-1e6, 1e-2); normal(1, 2, method="box_muller"); normal(1, 2, method="polar")
lognormal(0.5, 0.8); lognormal(-100, 15)
exponential(rate=2); exponential(scale=1e100)
gamma(2.5, scale=2); gamma(1, rate=3); gamma(1.01, rate=1); gamma(0.4, rate=1e-5)
gamma(1e-3, rate=1); gamma(80, scale=1); gamma(1e15, scale=1)
chisq(1); chisq(7.5)
noncentral_chisq(3, 2); noncentral_chisq(1, 5); noncentral_chisq(0.3, 4); noncentral_chisq(0, 3)
noncentral_chisq(0.5, 150); noncentral_chisq(2, 0)
beta(2, 3); beta(0.5, 0.5); beta(1, 1); beta(0.2, 40); beta(1e-4, 1e-4); beta(1e-49, 1e-40)
beta(1e-300, 3e-300); beta(1e8, 3e8)
student_t(1); student_t(4.5, 1, 2); student_t(0.01); student_t(1e9); student_t(inf)
weibull(2, 3); weibull(0.05, 1); weibull(200, 1e3); rayleigh(2)
lomax(2.5); lomax(0.05, 1e3); lomax(1e12, 1e12); pareto(3, 2); pareto(0.1)
cauchy(1, 2); laplace(1, 2); logistic(1, 2); gumbel(1, 2); arcsine(); arcsine(-2, 5)
inverse_gaussian(1, 3); inverse_gaussian(1e6, 1e-6); inverse_gaussian(1, 1e8)
bernoulli(0.3); bernoulli(1e-20)
binomial(10, 0.3); binomial(40, 0.9); binomial(64, 0.5); binomial(1000, 0.98)
binomial(5e10, 5e-17); binomial(5e10, 5e-11); binomial(1e14, 0.25)
poisson(1e-3); poisson(3); poisson(15.9); poisson(16); poisson(700); poisson(1e15)
geometric(0.3); geometric(1e-12); geometric(0.999)
negative_binomial(3, 0.4); negative_binomial(0.05, 0.01); negative_binomial(200, 0.3)
negative_binomial(1e9, 0.999999999)
categorical([0.2, 0, 0.5, 0.3]); categorical([0, 1e-30, 0.25, 0.75, 1e-40, 0])
truncated(normal(1, 2), -2, 3); truncated(normal(), 10, 11); truncated(normal(), -inf, -38)
truncated(normal(), 1000, inf); truncated(normal(), -1, inf); truncated(cauchy(), 1e10, inf)
truncated(gamma(2.5, scale=2), 1, 4); truncated(gamma(2.5, scale=2), 3000, inf)
truncated(exponential(rate=1), 0, 1e-20); truncated(weibull(2, 1), 3, 4)
truncated(poisson(3), 1, inf); truncated(poisson(3), 1.5, 6.5); truncated(poisson(3), 400, 410)
truncated(binomial(50, 0.5), 0, 4); truncated(truncated(normal(), -1, 5), 2, 9)
mixture([0.3, 0.7], [normal(-2, 0.5), gamma(3, rate=1)])
mixture([0.5, 0, 0.5], [uniform(0, 1), normal(), uniform(2, 4)])
mixture([0.4, 0.6], [poisson(0), poisson(6)])
truncated(mixture([0.9, 0.1], [normal(), normal(3, 5)]), 1, inf)
"""


def laws() -> list[str]:
    return re.split(r"; |\n", LAWS.strip())


@dataclass(frozen=True)
class Point:
    x: float
    logcdf: float
    logsf: float
    logpdf: float


def reference() -> dict[str, list[Point]]:
    points: dict[str, list[Point]] = {}
    with TABLE.open(encoding="utf-8") as file:
        for law, *numbers in csv.reader(file):
            points.setdefault(law, []).append(Point(*map(float, numbers)))
    return points
