"""A million rows through `read_results`, and through `pandas.read_csv` told the dialect."""

import tempfile
import tracemalloc
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import halfwidth as hw
from timing import typical_seconds

ROWS = 1_000_000


def compare(name: str, table: pd.DataFrame, path: Path, foot: str = "", **dialect: Any) -> None:
    table.to_csv(path, index=False, **dialect)
    with path.open("a") as file:
        file.write(foot)
    ours, theirs = typical_seconds(
        lambda: hw.read_results(path), lambda: pd.read_csv(path, **dialect)
    )
    tracemalloc.start()
    results = hw.read_results(path)
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    total = table.select_dtypes(float).to_numpy().sum()
    np.testing.assert_allclose(sum(sample.sum() for sample in results.values()), total)
    print(f"{name:34} {ours:9.2f} {theirs:7.2f} {ours / theirs:5.1f}× {megabytes:8.0f}")


def main() -> None:
    warnings.simplefilter("ignore")
    numbers = np.random.default_rng(1).exponential(10, (3, ROWS))
    wide = pd.DataFrame({"rep": range(1, ROWS + 1), "A": numbers[0], "B": numbers[1]})
    designs, reps = np.repeat(list("ABCD"), ROWS // 4), np.tile(np.arange(1, ROWS // 4 + 1), 4)
    long = pd.DataFrame({"design": designs, "rep": reps, "wait": numbers[2]})
    print(f"{'a million rows':34} {'seconds':>9} {'pandas':>7} {'ratio':>6} {'peak MB':>8}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "results.csv")
        compare("a bare column", wide[["A"]], path)
        compare("a column per system", wide, path)
        compare("the same, with a mean at the foot", wide, path, "Mean,10,10\n")
        compare("a row per run", long, path)
        compare("the same, with decimal commas", long, path, sep=";", decimal=",")


if __name__ == "__main__":
    main()
