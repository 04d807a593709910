"""The base of all that the analysis stores."""

from pydantic import BaseModel, ConfigDict


class Stored(BaseModel):
    """Stored as strict JSON, with "NaN" and "Infinity" as strings."""

    model_config = ConfigDict(frozen=True, ser_json_inf_nan="strings", from_attributes=True)
