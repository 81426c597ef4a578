import numpy as np
import pytest

from hrvcore import Settings, read
from hrvcore.catalog import CATALOG
from hrvcore.cleaning.clean import clean
from hrvcore.core.nn import NNSeries
from hrvcore.figures.trend import trend_lines
from hrvcore.stats.trend import find_poor_windows, follow
from hrvcore.synthetic.heart import beats_from_curve


def test_a_trend_puts_each_value_at_the_middle_of_its_window():
    nn = NNSeries.from_values(beats_from_curve(lambda time_s: 700 + 0.5 * time_s, 600))
    trend = follow(nn, [CATALOG["mean_rr_ms"]], Settings(), window_s=120, step_s=60)
    assert trend.centres_s == pytest.approx(np.arange(60, 541, 60))
    assert trend.values["mean_rr_ms"] == pytest.approx(700 + 0.5 * trend.centres_s, abs=1)


def test_a_window_in_which_a_strap_misses_every_other_beat_is_marked_poor(data):
    day = clean(read(data("healthy/mmash/user_02/RR.csv.gz")), Settings().cleaning)
    hour, index = day.between(68_400, 72_000), [CATALOG["rmssd_ms"]]
    trend = follow(hour.nn, index, Settings(), window_s=300, step_s=300)
    is_poor = find_poor_windows(hour, trend.starts_s, 300)
    line, crosses = trend_lines(trend, index, is_poor).data
    assert np.nanmax(line.y) < 100 < np.nanmax(crosses.y)
    assert np.isfinite(line.y[4:]).all()  # the strap works again
