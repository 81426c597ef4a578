"""How far the estimated night lies from the time in bed, and where it falls without a diary.

Run ``python -m benchmarks.night``. It reads healthy/mmash and physionet/nsrdb under HRVCORE_DATA.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import hrvcore
from benchmarks.measuring import data_folder
from hrvcore.cleaning.clean import clean
from hrvcore.stats.day.night import Night, estimate_night
from hrvcore.stats.day.windows import DAY_S, HOUR_S, KEYS, Day, measure_day, start_clock_s

SETTINGS = hrvcore.Settings()


def day_and_night(path: Path) -> tuple[Day, Night | None]:
    recording = hrvcore.read(path)
    day = measure_day(clean(recording, SETTINGS.cleaning), SETTINGS, start_clock_s(recording))
    try:
        return day, estimate_night(day)
    except hrvcore.HrvError:
        return day, None


def time_in_bed(path: Path) -> Night | None:
    """From first lying down to last getting up. The table's day numbers are not all right."""
    sleeps = pd.read_csv(path)
    if sleeps.empty:
        return None
    times = (sleeps["In Bed Time"].iloc[0], sleeps["Out Bed Time"].iloc[-1])
    return Night(*(pd.Timedelta(f"{time}:00").total_seconds() for time in times))


def around_zero_s(time_s: float) -> float:
    return (time_s + DAY_S / 2) % DAY_S - DAY_S / 2


def middle_s(night: Night) -> float:
    return around_zero_s(night.start_s + night.length_s / 2)


def name_night(day: Day, night: Night | None) -> str:
    return f"{day.name_time(night.start_s)}-{day.name_time(night.end_s)}" if night else "none"


def report_straps() -> None:
    rows, errors_s = {}, {}
    for folder in sorted((data_folder() / "healthy" / "mmash").glob("user_*")):
        day, night = day_and_night(folder / "RR.csv.gz")
        in_bed = time_in_bed(folder / "sleep.csv")
        rows[folder.name] = {
            "estimate": name_night(day, night),
            "in bed": name_night(day, in_bed),
            **(100 * day.windows[list(KEYS)].notna().mean()),
        }
        if night and in_bed:
            errors_s[folder.name] = {
                "start": around_zero_s(night.start_s - in_bed.start_s),
                "end": around_zero_s(night.end_s - in_bed.end_s),
                "middle": around_zero_s(middle_s(night) - middle_s(in_bed)),
            }
    table = pd.DataFrame.from_dict(rows, orient="index")
    print("The night, and the windows with a value (%)", table.round().to_string(), sep="\n")
    print(table[list(KEYS)].agg(["median", "min"]).round().to_string())
    errors_min = pd.DataFrame(errors_s).T / 60
    print("Estimate less time in bed (min)", errors_min.round().to_string(), sep="\n")
    print(errors_min.abs().agg(["median", "max"]).round().to_string())


def report_holters() -> None:
    middles_h = []
    for path in sorted((data_folder() / "physionet" / "nsrdb").glob("*.hea")):
        day, night = day_and_night(path)
        print(f"{path.stem}: {name_night(day, night)}")
        if night:
            middles_h.append(middle_s(night) / HOUR_S)
    low, median, high = np.percentile(middles_h, [0, 50, 100])
    print(f"The middle is {low:.2f} to {high:.2f} h after midnight; median {median:.2f}.")


if __name__ == "__main__":
    report_straps()
    report_holters()
