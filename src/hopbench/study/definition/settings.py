"""The settings of a grid. Each makes a variant of its dynamics."""

import json
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from hopbench.dynamics.registry import DESCENT_OPTIONS
from hopbench.study.definition.config import DynamicsConfig, TuningAim
from hopbench.study.definition.plugins import BLACK_BOXES, dynamics_kind

Setting = dict[str, Any]

# More of these always gives better answers, so the question is what they are worth in time.
_EFFORTS = {"sweeps", "num_sweeps", "max_steps", "time_limit", "timeout"}


def settings_of(grid: Mapping[str, Sequence[Any]]) -> list[Setting]:
    """Every combination of the values."""
    return [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]


def setting_name(setting: Mapping[str, Any]) -> str:
    """As runs.csv has it.

    >>> setting_name({"share": 0.3, "ties": "up", "filter_limit": None})
    'share=0.3 ties=up filter_limit=null'
    """
    return " ".join(f"{key}={as_text(value)}" for key, value in setting.items())


def as_text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, default=str)


def aim_of(entry: DynamicsConfig) -> TuningAim:
    return entry.tune_for or ("quality" if _EFFORTS.isdisjoint(entry.grid or ()) else "time")


def is_option(entry: DynamicsConfig, key: str) -> bool:
    """Whether a key of its grid would stand beside its name, and not under `parameters`."""
    kind = dynamics_kind(entry)
    return key in DESCENT_OPTIONS if kind == "plugin" else kind not in BLACK_BOXES


def variant(entry: DynamicsConfig, setting: Setting) -> DynamicsConfig:
    """The dynamics with this setting in place of its grid, under the same name."""
    options = {key: value for key, value in setting.items() if is_option(entry, key)}
    parameters = entry.parameters | {key: setting[key] for key in setting if key not in options}
    fixed = entry.model_dump(exclude={"grid", "tune_for"})
    return DynamicsConfig.model_validate(fixed | options | {"parameters": parameters})
