"""A count on a pool of processes, under a checkpoint. A Dask client goes in the same place."""

from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import tnsat
from tnsat.generate import regular_cover

if __name__ == "__main__":
    formula = regular_cover(90)
    with ProcessPoolExecutor(2) as pool, TemporaryDirectory() as folder:
        checkpoint = Path(folder, "cover.checkpoint")
        spread = tnsat.count(formula, memory="64K", cluster=pool, checkpoint=checkpoint)
    print(spread.value, tnsat.count(formula, engine="tensor").value)
