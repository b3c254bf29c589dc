"""An index of two prices with any choice of rules, and those rules read day by day."""

import math
import statistics

import numpy as np
import pandas as pd
import tomli_w

DAYS = pd.bdate_range("2021-01-04", periods=420, name="date")
START = 30
TARGET = {"vol_target": 0.1, "max_leverage": 1.5, "vol_lag": 1, "estimator": "sample"}
RULES = TARGET | {
    "format": 1,
    "methodology": "volatility-target",
    "ticker": "OWN",
    "name": "Simulated",
    "currency": "EUR",
    "start_date": DAYS[START].date(),
    "start_level": 1000,
    "calendars": ["weekdays"],
    "missing_price": "skip",
    "windows": [10],
    "fee": 0.01,
    "fee_day_basis": 365,
    "components": [{"id": "AAA", "weight": 0.4}, {"id": "BBB", "weight": 0.6}],
    "rate": {"id": "OLDRATE"},
}
EWMA = {"estimator": "ewma", "decays": [0.8, 0.9], "windows": None}
FIXED = dict.fromkeys([*TARGET, "windows"]) | {"fixed_exposure": 0.8}


def day(row):
    return DAYS[row].date()


def simulated():
    random = np.random.default_rng(7)
    returns = random.normal(0.0003, 0.012, (len(DAYS), 3))
    prices = pd.DataFrame(50 * np.exp(returns.cumsum(axis=0)), DAYS, ["AAA", "BBB", "CCC"])
    rates = 3 + random.normal(0, 0.02, (len(DAYS), 2)).cumsum(axis=0) - [0, 1]
    return prices.assign(OLDRATE=rates[:, 0], NEWRATE=rates[:, 1]).round(4)


def rules_with(changes):
    return {key: value for key, value in (RULES | changes).items() if value is not None}


def written(folder, changes=None, amendments=None):
    """The definition's file. `amendments` are by row of `DAYS`."""
    tables = [{"from": day(row), **each} for row, each in (amendments or {}).items()]
    path = folder / "own.toml"
    path.write_text(tomli_w.dumps(rules_with(changes or {}) | {"amendments": tables}))
    return path


def by_hand(data, changes=None, amendments=None):
    """The unrounded levels. Here an amendment's keys replace the earlier ones whole."""
    rules, growth, levels, exposure = rules_with(changes or {}), [], [1000.0], None
    column = {name: data[name].tolist() for name in data}
    for t in range(1, len(data)):
        rules = rules | (amendments or {}).get(t, {})
        held = [(each["weight"], column[each["id"]]) for each in rules["components"]]
        growth.append(sum(weight * price[t] / price[t - 1] for weight, price in held))
        if t <= START:
            continue
        target = rules.get("fixed_exposure") or _target(rules, growth[: -1 - rules["vol_lag"]])
        if exposure is None or abs(target - exposure) >= rules.get("exposure_band", 0):
            exposure = target
        count, gain = (DAYS[t] - DAYS[t - 1]).days, exposure * (growth[-1] - 1)
        if rate := rules.get("rate"):
            yearly = (
                column[rate["id"]][t - rules.get("rate_lag", 1)] + rate.get("spread", 0)
            ) / 100
            invested = 1 - exposure if rules.get("funding") == "cash" else -exposure
            gain += invested * yearly * count / rate.get("day_basis", 360)
        fees = levels[-1] * rules.get("fee", 0) + rules.get("fee_points", 0)
        levels.append(levels[-1] * (1 + gain) - fees * count / rules["fee_day_basis"])
    return pd.Series(levels, DAYS[START : len(data)])


def _target(rules, growth):
    returns = [math.log(each) for each in growth]
    variances = [statistics.variance(returns[-window:]) for window in rules.get("windows", ())]
    for decay in rules.get("decays", ()):
        older = returns[0] ** 2 * decay ** (len(returns) - 1)
        newer = (decay**age * r**2 for age, r in enumerate(reversed(returns[1:])))
        variances.append(older + (1 - decay) * sum(newer))
    return min(rules["max_leverage"], rules["vol_target"] / math.sqrt(252 * max(variances)))
