"""What the manual's examples take for granted: the rest of a job, and its files."""
import h5py
import numpy as np

# By page: keys that its jobs and fragments may lack. A fragment first gets those of the last job.
REST = {
    "bootstrap.md": "data: {a: all.csv, b: all.csv}\nestimate: [t]",
    "data.md": "params: {mu: 0, sigma: 1}\nestimate: [mu]",
    "errors.md": "model: X ~ normal(10, 1)\nestimate: [X]",
    "language.md": "estimate: [ruin]",
    "laws.md": "estimate: [A, B, C]",
    "variance-reduction.md": """params: {spot: 100, strike: 100, rate: 0.05, vol: 0.2}
model: |
  noon ~ normal(); N ~ poisson(2); t = grid(1, 4)
  S ~ gbm(t, spot, rate, vol)
  geometric = exp(-rate) * geometric_asian(S, strike)
  price = exp(-rate) * asian(S, strike) + noon + N
estimate: [price]""",
}

# By words in an example: keys that it needs instead.
INSTEAD = {
    "scheme: residuals": "data: {d: all.csv}\nestimate: [b]",
    "arrival: bernoulli": "model: queue = 1; arrival ~ bernoulli(0.4); gap ~ exponential(rate=1)\n"
                          "estimate: [gap]",
    "conditionals:": """params: {y: [1, 2, 4]}
model: mu ~ normal(0, 5); tau ~ gamma(1, rate=1); observe y ~ normal(mu, 1 / sqrt(tau))
estimate: [mu]""",
    "family: censored": "data: {bearings: bearings.csv}",
    "calibration.h5": "model: S ~ gbm([1], 100, 0, vol)\nestimate: [S]\nfit:\nderive:",
}

# By words in a piece of a model: what comes before and after it, and the keys that it needs.
AROUND = {
    "def payoff": ("", 'y = payoff([3], 5, "put")', "estimate: [y]"),
    "least_squares([1, d.x, d.x^2]": ("a = 0; slopes = [1, 1]; sigma = 9; life = weibull(2, 5)", "",
                                      "data: {d: all.csv}\nestimate: [b]"),
    "law power": ("", "y ~ power(2)", "estimate: [y]"),
    "is_missing(d.x[i])": ("m = 1; s = 1; sigma = 1; a ~ normal(); b ~ normal()", "",
                           "estimate: [b]\ndata: {d: {file: gaps.csv, missing: nan}}\n"
                           "posterior: {warmup: 200, draws: 200}"),
}

COLUMNS = "x y claims premium amount income reading size hours x1 x2 time failed".split()


def write_table(folder, name):
    rng = np.random.default_rng(1)
    if name.endswith(".h5"):
        with h5py.File(folder / name, "w") as file:
            file["2024/rates"] = rng.random(5)
    elif name == "gaps.csv":
        (folder / name).write_text("x,y\n1,2\nNA,1\n3,2\n")
    elif name == "distances.csv":
        places = rng.random(21)
        np.savetxt(folder / name, abs(places[:, None] - places), delimiter=",", comments="",
                   header=",".join(f"to{k}" for k in range(21)))
    else:
        np.savetxt(folder / name, rng.gamma(4, size=(30, len(COLUMNS))), delimiter=",", comments="",
                   header=",".join(COLUMNS))
