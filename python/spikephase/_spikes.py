"""What a swept function returns, as a table of spikes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ._errors import Error

MS_PER_UNIT = {"s": 1000.0, "ms": 1.0, "us": 0.001}


def spike_table(returned: Any, time_unit: str | None) -> pd.DataFrame:
    """The columns `node_id` and `time_ms`. A table is left as it is, for the program's reader."""
    if isinstance(returned, pd.DataFrame):
        return returned
    ids, times, stated_unit = _ids_and_times(returned)
    if np.ndim(ids) != 1 or np.shape(ids) != np.shape(times):
        raise Error(
            f"the function returned ids of shape {np.shape(ids)} and times of shape {np.shape(times)}; "
            "return one id and one time for each spike"
        )
    times_ms = _in_ms(times, stated_unit or time_unit)
    return pd.DataFrame({"node_id": np.asarray(ids), "time_ms": times_ms})


def _ids_and_times(returned: Any) -> tuple[Any, Any, str | None]:
    """The third is the unit of the times, if the kind of thing returned settles it."""
    if isinstance(returned, Mapping) and {"senders", "times"} <= returned.keys():  # NEST's events
        return returned["senders"], returned["times"], "ms"
    if hasattr(returned, "spike_trains"):  # Brian2's SpikeMonitor
        return returned.i[:], returned.t[:], None
    trains = getattr(returned, "spiketrains", returned)  # Neo's Segment, or its list of trains
    if hasattr(trains, "__len__") and len(trains) and all(hasattr(train, "t_stop") for train in trains):
        ids = np.repeat(np.arange(len(trains)), [len(train) for train in trains])
        return ids, np.concatenate([_in_ms(train, None) for train in trains]), "ms"
    if isinstance(returned, tuple | list) and len(returned) == 2:
        ids, times = returned
        return ids[:], times[:], None  # the slice turns a monitor's variable into its array
    raise Error(
        f"the function returned a {type(returned).__name__}; return (ids, times), a DataFrame, "
        "a Brian2 SpikeMonitor, the events of a NEST spike_recorder, or Neo's spike trains"
    )


def _in_ms(times: Any, unit: str | None) -> np.ndarray:
    if hasattr(times, "rescale"):  # of the package quantities
        return np.asarray(times.rescale("ms"), float)
    if hasattr(times, "dim"):  # of Brian2, which holds seconds
        if str(times.dim) != "s":
            raise Error(f"the function returned times in {times.dim}; return (ids, times)")
        unit = "s"
    if unit is None and len(times):
        raise Error('the function returned times with no unit; give sweep time_unit="ms" or time_unit="s"')
    return np.asarray(times, float) * MS_PER_UNIT[unit or "ms"]
