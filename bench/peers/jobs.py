"""The rows of the comparison, as a user would write them for Buffon."""

from typing import Any

from bench.peers import terms as t

PATH = f"S ~ gbm(grid(1, {t.STEPS}), spot, rate, vol)\n"
ASIAN = PATH + "y = exp(-rate) * asian(S, strike)"

MODELS = {
    "normals": f"Z[1:{t.STEPS}] ~ normal()\ny = sum(Z)",
    "european": "S ~ gbm([1], spot, rate, vol)\ny = exp(-rate) * european(S, strike)",
    "asian": ASIAN,
    "barrier": PATH + "y = exp(-rate) * barrier(european(S, strike), S, spot, "
                      f'{t.BARRIER}, "down-and-out")',
    "basket": f"S ~ multi_gbm([1], {[t.SPOT] * t.ASSETS}, rate, {t.VOLS}, {t.CORRELATIONS})\n"
              f"y = exp(-rate) * basket(S, {[1 / t.ASSETS] * t.ASSETS}, strike)",
    "heston": f"S ~ heston(grid(1, {t.STEPS}), spot, rate, {t.LEVEL}, {t.SPEED}, {t.LEVEL}, "
              f"{t.XI}, {t.RHO})\ny = exp(-rate) * european(S, strike)",
    "greeks": ASIAN,
    "ruin": f"loss = 0\nwhile loss <= {t.RESERVE} {{\nclaim ~ exponential(rate=1)\n"
            f"gap ~ exponential(rate=1)\nloss += claim - {t.PREMIUM} * gap\n}}\ny = 1",
}

METHODS: dict[str, dict[str, Any]] = {
    "greeks": {"sensitivities": {"wrt": ["spot", "vol", "rate"]}},
    "ruin": {"importance": {"claim": {"tilt": t.LUNDBERG},
                            "gap": {"tilt": -t.PREMIUM * t.LUNDBERG}}},
}

TITLES = {"normals": "64 normals", "european": "European", "asian": "Asian", "barrier": "Barrier",
          "basket": "Basket of 10", "heston": "Heston", "greeks": "Asian, 3 Greeks",
          "ruin": "Ruin, tilted"}


def job_of(row: str) -> dict[str, Any]:
    return {"params": {"spot": t.SPOT, "strike": t.STRIKE, "rate": t.RATE, "vol": t.VOL},
            "model": MODELS[row], "estimate": ["y"], "seed": 1, **METHODS.get(row, {})}
