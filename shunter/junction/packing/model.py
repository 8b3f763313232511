"""A set packing problem and its solution. Columns count from 1, as they do in the files."""

from decimal import Decimal
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, model_validator

DECIMALS = 6
MOST_WEIGHT = 10**12
"""Of all columns together, so that the search can add millionths within 64 bits."""


class SetPacking(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    name: str = "set-packing"
    weights: tuple[int | float, ...]
    rows: tuple[tuple[int, ...], ...]

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        for number, row in enumerate(self.rows, 1):
            if row and not 1 <= min(row) <= max(row) <= len(self.weights):
                raise ValueError(f"constraint {number} names a column outside 1 to {len(self.weights)}")
        if sum(map(abs, self.weights)) > MOST_WEIGHT:
            raise ValueError(f"the weights add up to more than {MOST_WEIGHT:,}; scale them down")
        for weight in self.weights:
            if round(weight, DECIMALS) != weight:
                raise ValueError(f"the weight {weight} has more than {DECIMALS} decimals; round it")
        return self

    def exact_weights(self) -> list[Decimal]:
        return [Decimal(str(weight)) for weight in self.weights]


class Packing(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    format: Literal["shunter-packing"] = "shunter-packing"
    version: Literal[1] = 1
    chosen: tuple[int, ...]
    bound: float | None = None
    """A value that no packing can beat, if the solver proved one. The checker does not judge it."""
