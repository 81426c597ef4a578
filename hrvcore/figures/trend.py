"""An index over time."""

from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np
import plotly.graph_objects as go

from hrvcore.catalog.index import Index
from hrvcore.core.arrays import Bools
from hrvcore.figures.style import ORANGE, new_figure, time_unit
from hrvcore.stats.trend import Trend


def trend_lines(
    trend: Trend, indices: Sequence[Index], is_poor: Bools, start_time: datetime | None = None
) -> go.Figure:
    """Draw indices that share a unit, on clock time where known. Poor windows stand apart."""
    unit_s, x_title = time_unit(float(trend.centres_s[-1]))
    x = trend.centres_s / unit_s
    y_title = indices[0].title if len(indices) == 1 else indices[0].unit or "Value (no unit)"
    figure = new_figure(
        f"Clock time (h:min{_zone(start_time)})" if start_time else x_title, y_title
    )
    times = [start_time + timedelta(seconds=s) for s in trend.centres_s] if start_time else x
    for index in indices:
        sound = np.where(is_poor, np.nan, trend.values[index.key])
        figure.add_scatter(x=times, y=sound, name=index.label, mode="lines+markers", marker_size=4)
    for index in indices:
        if np.isfinite(poor := np.where(is_poor, trend.values[index.key], np.nan)).any():
            figure.add_scatter(
                x=times,
                y=poor,
                name=f"{index.label}, poor quality",
                mode="markers",
                marker={"color": ORANGE, "symbol": "x", "size": 6},
                showlegend=True,
            )
    # Many files hold a time of day but no date, so none is shown.
    return figure.update_xaxes(tickformat="%H:%M", hoverformat="%H:%M:%S") if start_time else figure


def _zone(start_time: datetime) -> str:
    """Name the zone where a file gives the time in one, as Empatica does in UTC."""
    return f", {start_time.tzname()}" if start_time.tzinfo else ""
