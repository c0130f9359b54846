"""QuantLib's own Monte Carlo engines, which loop in C++. It has none for ruin, and none that
differentiates a path, so it finds the Greeks by three more runs on the same numbers."""

import itertools
from typing import Any, Callable

import QuantLib as ql

from bench.peers import terms as t

PATHS = 2048
TODAY = ql.Date(1, 1, 2030)
# On this clock, a year is 64 days.
DAYS, YEARS_PER_UNIT = ql.Actual360(), t.STEPS / 360
DATES = [TODAY + day for day in range(1, t.STEPS + 1)]
CALL = ql.PlainVanillaPayoff(ql.Option.Call, t.STRIKE), ql.EuropeanExercise(DATES[-1])
Estimates = list[tuple[float, float]]


def market(spot: float, rate: float) -> tuple[Any, Any, Any]:
    curves = (ql.YieldTermStructureHandle(ql.FlatForward(TODAY, r / YEARS_PER_UNIT, DAYS))
              for r in (0, rate))
    return ql.QuoteHandle(ql.SimpleQuote(spot)), next(curves), next(curves)


def gbm(spot: float = t.SPOT, vol: float = t.VOL, rate: float = t.RATE) -> Any:
    surface = ql.BlackConstantVol(TODAY, ql.NullCalendar(), vol / YEARS_PER_UNIT**0.5, DAYS)
    return ql.BlackScholesMertonProcess(*market(spot, rate),
                                        ql.BlackVolTermStructureHandle(surface))


def price(option: Any, engine: Callable[..., Any], process: Any, seed: int,
          **keys: Any) -> Estimates:
    option.setPricingEngine(engine(process, "pr", requiredSamples=PATHS, seed=seed, **keys))
    return [(option.NPV(), option.errorEstimate())]


def normals(seed: int) -> Estimates:
    uniforms = ql.UniformRandomSequenceGenerator(t.STEPS * PATHS, ql.UniformRandomGenerator(seed))
    first = ql.GaussianRandomSequenceGenerator(uniforms).nextSequence()
    del first  # reading them would time Python, not QuantLib
    return []


def european(seed: int) -> Estimates:
    return price(ql.VanillaOption(*CALL), ql.MCEuropeanEngine, gbm(), seed, timeSteps=1)


def asian(seed: int, **terms: float) -> Estimates:
    option = ql.DiscreteAveragingAsianOption(ql.Average.Arithmetic, 0.0, 0, DATES, *CALL)
    return price(option, ql.MCDiscreteArithmeticAPEngine, gbm(**terms), seed, brownianBridge=False)


def barrier(seed: int) -> Estimates:
    return price(ql.BarrierOption(ql.Barrier.DownOut, t.BARRIER, 0.0, *CALL), ql.MCBarrierEngine,
                 gbm(), seed, timeSteps=t.STEPS, isBiased=True)


def basket(seed: int) -> Estimates:
    process = ql.StochasticProcessArray([gbm(vol=vol) for vol in t.VOLS], t.CORRELATIONS)
    return price(ql.BasketOption(ql.AverageBasketPayoff(CALL[0], t.ASSETS), CALL[1]),
                 ql.MCEuropeanBasketEngine, process, seed, timeSteps=1)


def heston(seed: int) -> Estimates:
    spot, dividends, rates = market(t.SPOT, t.RATE)
    level, speed, xi = (x / YEARS_PER_UNIT for x in (t.LEVEL, t.SPEED, t.XI))
    process = ql.HestonProcess(rates, dividends, spot, level, speed, level, xi, t.RHO)
    return price(ql.VanillaOption(*CALL), ql.MCEuropeanHestonEngine, process, seed,
                 timeSteps=t.STEPS)


def greeks(seed: int) -> Estimates:
    for name, value in (("spot", t.SPOT), ("vol", t.VOL), ("rate", t.RATE)):
        asian(seed, **{name: value * 1.0001})
    return asian(seed)


def batch_of(row: Callable[[int], Estimates], seed: int) -> t.Batch:
    ql.Settings.instance().evaluationDate = TODAY
    seeds = itertools.count(seed << 24)
    return lambda: (PATHS, [(PATHS * value, PATHS * (value**2 + PATHS * error**2))
                            for value, error in row(next(seeds))])


if __name__ == "__main__":
    t.serve({row.__name__: row for row in (normals, european, asian, barrier, basket, heston,
                                           greeks)}, batch_of)
