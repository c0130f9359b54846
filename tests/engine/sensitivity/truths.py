"""Closed forms, and their derivatives by differences of the closed forms themselves."""
import cmath
from math import erfc, exp, log, pi, sqrt


def normal_cdf(z):
    return erfc(-z / sqrt(2)) / 2


def slope(formula, params, *names):
    """The derivative of formula(**params) with respect to each of the names in turn."""
    if not names:
        return formula(**params)
    name = names[0]
    step = 1e-3 * (abs(params[name]) or 1)

    def at(steps):
        return slope(formula, {**params, name: params[name] + steps * step}, *names[1:])

    return (8 * (at(1) - at(-1)) - (at(2) - at(-2))) / (12 * step)


def digital(spot, strike, rate, vol, T=1):
    d2 = (log(spot / strike) + (rate - vol**2 / 2) * T) / (vol * sqrt(T))
    return exp(-rate * T) * normal_cdf(d2)


def call(spot, strike, rate, vol, T=1):
    d1 = (log(spot / strike) + (rate + vol**2 / 2) * T) / (vol * sqrt(T))
    return spot * normal_cdf(d1) - strike * digital(spot, strike, rate, vol, T)


def down_and_out(spot, strike, rate, vol, level):
    """Watched continuously for one year, with the level below the strike."""
    mirrored = call(level**2 / spot, strike, rate, vol)
    return call(spot, strike, rate, vol) - (level / spot)**(2 * rate / vol**2 - 1) * mirrored


def geometric_asian(spot, strike, rate, vol, steps=8):
    mean = (rate - vol**2 / 2) * (steps + 1) / (2 * steps)
    variance = vol**2 * (steps + 1) * (2 * steps + 1) / (6 * steps**2)
    return exp(-rate) * call(spot * exp(mean + variance / 2), strike, 0, sqrt(variance))


def heston_call(spot, v0, speed, level, vol_of_var, rho, strike=100):
    """Lewis's integral, for one year at no interest."""
    total = 0
    for k in range(4000):
        u = (k + 0.5) * 0.05
        z = u - 0.5j
        b = speed - rho * vol_of_var * 1j * z
        d = cmath.sqrt(b * b + vol_of_var**2 * (z * z + 1j * z))
        g, decay = (b - d) / (b + d), cmath.exp(-d)
        exponent = (speed * level * (b - d - 2 * cmath.log((1 - g * decay) / (1 - g)))
                    + v0 * (b - d) * (1 - decay) / (1 - g * decay)) / vol_of_var**2
        total += cmath.exp(1j * u * log(spot / strike) + exponent).real / (u * u + 0.25) * 0.05
    return spot - sqrt(spot * strike) / pi * total
