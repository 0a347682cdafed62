"""Samples by the name of their system, with an account of how they were read."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from halfwidth.arguments import counted, suggestion


class UnknownSystemError(KeyError, ValueError):
    """A KeyError, as any mapping raises, that prints as a sentence."""

    __str__ = ValueError.__str__


@dataclass(frozen=True, repr=False, eq=False)
class Results(Mapping[Any, "pd.Series[float]"]):
    """A mapping from each system's name to its sample, a Series indexed by replication.

    Names are text, but `results[60]` finds "60", `results["fifo"]` finds "FIFO", and
    `results[3, 6]` finds the system with those settings in the two columns of `by`.

    Attributes
    ----------
    measure, unit : str
        Empty if the file does not say.
    by : tuple of str
    shared_seeds : bool or None
        Whether runs with one number have one seed; None if the file does not show.
    notes, cautions : tuple of str
        How the file was read, and what needs care.
    """

    samples: dict[str, "pd.Series[float]"]
    measure: str = ""
    by: tuple[str, ...] = ()
    unit: str = ""
    settings: dict[str, tuple[str, ...]] = field(default_factory=dict)
    shared_seeds: bool | None = None
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()

    def name_of(self, key: Any) -> str | None:
        """The name of the system that `key` means, if any."""
        if isinstance(key, str) and key in self.samples:
            return key
        wanted = tuple(map(_form, key if isinstance(key, tuple) else (key,)))
        found = [
            name
            for name in self.samples
            if wanted in ((_form(name),), tuple(map(_form, self.settings.get(name, ()))))
        ]
        return found[0] if len(found) == 1 else None

    def __getitem__(self, key: Any) -> "pd.Series[float]":
        name = self.name_of(key)
        if name is None:
            known = ", ".join(map(repr, list(self.samples)[:30]))
            hint = suggestion(key, self.samples)
            raise UnknownSystemError(f"there is no system {key!r}; choose from {known}.{hint}")
        return self.samples[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.samples)

    def __len__(self) -> int:
        return len(self.samples)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Results) or self.samples.keys() != other.samples.keys():
            return False
        return all(sample.equals(other[name]) for name, sample in self.samples.items())

    @property
    def title(self) -> str:
        """Such as "wait by scenario"."""
        return (self.measure or "results") + (f" by {' and '.join(self.by)}" if self.by else "")

    def __repr__(self) -> str:
        some = list(self.samples.items())[:30]
        width = max(len(name) for name, _ in some)
        lines = [f"  {name:{width}}   n = {len(x):,}, mean {x.mean():.6g}" for name, x in some]
        if len(self) > len(some):
            lines.append(f"  and {len(self) - len(some):,} more")
        heading = f"{self.title}: {counted(len(self), 'system')}"
        return "\n".join([heading, *lines, *self.cautions, *self.notes])


def _form(key: Any) -> str | float:
    text = " ".join(str(key).split()).casefold()
    try:
        return float(text)
    except ValueError:
        return text
