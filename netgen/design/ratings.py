"""The `[ratings]` table: what each part of a board can stand."""

from typing import Annotated, Any

from pydantic import ConfigDict, Field, model_validator

from netgen.design.fields import Section, quantity

_Volts = Annotated[float, quantity("V", 1e-3, 1e5)]
_Amperes = Annotated[float, quantity("A", 1e-6, 1e4)]
_Watts = Annotated[float, quantity("W", 1e-6, 1e4)]


class Rating(Section):
    """One part's ratings. Each is None where the design gives none."""

    voltage: _Volts | None = Field(default=None, description='across it at any instant, such as "250V"')
    current: _Amperes | None = Field(default=None, description='rms, in every lasting state, such as "2A"')
    peak: _Amperes | None = Field(default=None, description='its current at any instant, such as "8A"')
    power: _Watts | None = Field(default=None, description='its loss in every lasting state, such as "0.5W"')
    isat: _Amperes | None = Field(default=None, description='where an inductor saturates, such as "0.6A"')

    @property
    def given(self) -> dict[str, float]:
        return {key: value for key, value in self if value is not None}


class Ratings(Section):
    """Its extra keys are references, in any letter case."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Rating] = Field(init=False)

    derate: Annotated[float, quantity("", 0.01, 1)] = Field(
        default=1.0,
        description='the share of each voltage, current and power that a healthy board may use: "80%"',
    )

    @model_validator(mode="before")
    @classmethod
    def _is_no_slip(cls, table: Any) -> Any:
        for name, entry in table.items() if isinstance(table, dict) else ():
            if name != "derate" and not isinstance(entry, dict) and name.lower().startswith("der"):
                raise ValueError(f'"{name}" is not a known key; did you mean "derate"?')
        return table

    @property
    def parts(self) -> dict[str, Rating]:
        return self.__pydantic_extra__

    def of(self, reference: str) -> Rating:
        return next((x for name, x in self.parts.items() if name.upper() == reference.upper()), _UNRATED)


_UNRATED = Rating()
